#!/usr/bin/env node
import { basename } from "node:path";
import { main } from "./main.js";

const [, path = "", ...words] = process.argv;
void main(words, basename(path)).then((status) => process.exit(status));
