import { commandOf } from "../os/shell.js";

/** A script that runs `target` under its own path, where it finds its files. A jar is given to Java. */
export function wrapperOf(target: string): Buffer {
  const java = /\.jar$/i.test(target) ? '"${JAVA_HOME:+$JAVA_HOME/bin/}java" -jar ' : "";
  return Buffer.from(`#!/bin/sh\nexec ${java}${commandOf(target)} "$@"\n`);
}
