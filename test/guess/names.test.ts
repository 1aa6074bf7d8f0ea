import { expect, test } from "vitest";
import { commandOf, namingOf } from "../../src/guess/release/names.js";

test.each([
  ["ripgrep-14.1.1-x86_64-unknown-linux-musl.tar.gz", "ripgrep", "14.1.1"],
  ["gh_2.60.0_linux_amd64.tar.gz", "gh", "2.60.0"],
  ["nvim-linux-x86_64.tar.gz", "nvim", undefined],
  ["nvim-linux64.tar.gz", "nvim", undefined],
  ["node-v22.1.0-linux-x64.tar.xz", "node", "22.1.0"],
  ["node-linux-x64-22.1.0.tgz", "node", "22.1.0"],
  ["yq_linux_amd64", "yq", undefined],
  ["go1.22.3.linux-amd64.tar.gz", "go", "1.22.3"],
  ["zig-x86_64-linux-0.14.1.tar.xz", "zig", "0.14.1"],
  ["helix-25.01-aarch64-macos.tar.xz", "helix", "25.01"],
  ["hugo_extended_0.136.5_Linux-64bit.tar.gz", "hugo_extended", "0.136.5"],
  ["shellcheck-v0.10.0.linux.x86_64.tar.xz", "shellcheck", "0.10.0"],
  ["cmake-3.31.0-rc2-linux-x86_64.tar.gz", "cmake", "3.31.0-rc2"],
  ["jdk-21_linux-x64_bin.tar.gz", "jdk", "21"],
  ["OpenJDK21U-jdk_x64_linux_hotspot_21.0.4_7.tar.gz", "OpenJDK21U-jdk", "21.0.4"],
  ["apache-maven-3.9.9-bin.zip", "apache-maven", "3.9.9"],
  ["arm-gnu-toolchain-13.2-x86_64-arm-none-eabi.tar.xz", "arm-gnu-toolchain", "13.2"],
  ["Obsidian-1.7.4.AppImage", "Obsidian", "1.7.4"],
  ["tmux-3.5a.tar.gz", "tmux", "3.5a"],
  ["turbo-linux-64.tgz", "turbo", undefined],
  ["k9s_Linux_amd64.tar.gz", "k9s", undefined],
  ["gtk-3-demo.zip", "gtk-3-demo", undefined],
  ["python3.12", "python3.12", undefined],
  ["winetricks", "winetricks", undefined],
  ["v1.2.3.tar.gz", undefined, "1.2.3"],
  ["linux-amd64.tar.gz", undefined, undefined],
  ["x86_64-unknown-linux-musl.zip", undefined, undefined],
])("%s is %s, version %s", (fileName, name, version) => {
  expect(namingOf(fileName)).toEqual({ name, version });
});

test.each([
  ["yq_linux_amd64", "yq"],
  ["tool-v1.2.0-x86_64-unknown-linux-gnu", "tool"],
  ["yq_windows_amd64.exe", "yq.exe"],
  ["Tool-1.0-x86_64.AppImage", "Tool"],
  ["clang-18", "clang-18"],
  ["x86_64-linux-gnu-gcc", "x86_64-linux-gnu-gcc"],
  ["arm-none-eabi-gcc", "arm-none-eabi-gcc"],
  ["run-linux-tests", "run-linux-tests"],
])("the program %s is run as %s", (fileName, command) => {
  expect(commandOf(fileName)).toBe(command);
});
