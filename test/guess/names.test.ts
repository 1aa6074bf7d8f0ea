import { expect, test } from "vitest";
import { commandOf, loneCommandOf, namingOf } from "../../src/guess/release/names.js";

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
  ["kite.0.3.21.linux.x86_64.tar.gz", "kite", "0.3.21"],
  ["kite0.34.0.linux-amd64.tar.gz", "kite", "0.34.0"],
  ["go1.20.linux-amd64.tar.gz", "go", "1.20"],
  ["go1.20.src.tar.gz", "go", "1.20"],
  ["go1.23rc1.linux-amd64.tar.gz", "go", "1.23rc1"],
  ["python3.12-3.12.4-linux.tar.gz", "python3.12", "3.12.4"],
  ["lua5.4-kite.tar.gz", "lua5.4-kite", undefined],
  ["9z2501-linux-x64.tar.xz", "9z", "2501"],
  ["kite-rp2040-linux.zip", "kite-rp2040", undefined],
  ["kite-b4300-bin-ubuntu-x64.zip", "kite", "4300"],
  ["kite-r27c-linux.zip", "kite", "27c"],
  ["kite_build_4180_x64.tar.xz", "kite", "4180"],
  ["kite-build-1.2.0.tar.xz", "kite-build", "1.2.0"],
  ["kite_1_86_0.tar.gz", "kite", "1_86_0"],
  ["kite-2-1.0.3.tar.gz", "kite-2", "1.0.3"],
  ["kite-2025-01-31-full.zip", "kite", "2025-01-31"],
  ["kite-20250131-110642-5046fc22-Ubuntu22.04.AppImage", "kite", "20250131-110642-5046fc22"],
  ["kite.RELEASE.2025-01-31T08-35-41Z", "kite", "2025-01-31T08-35-41Z"],
  ["kite-nightly-f3a9c01-linux-amd64.tar.gz", "kite-nightly", "f3a9c01"],
  ["kite-ed25519-linux.tar.gz", "kite-ed25519", undefined],
  ["kite-v1.31.3+k1te.0-amd64", "kite", "1.31.3+k1te.0"],
  ["kite-2.11.4+linux+x86-64.tar.xz", "kite", "2.11.4"],
  ["kite-7.5.0-preview.5-linux-x64.tar.gz", "kite", "7.5.0-preview.5"],
  ["kite-29.0-rc-2-linux-x86_64.zip", "kite", "29.0-rc-2"],
  ["kite-7.1.2-29-gcc-x86_64.AppImage", "kite", "7.1.2-29"],
  ["kite-1.2.0-64-bit.zip", "kite", "1.2.0"],
  ["kite-5-386.zip", "kite", "5"],
  ["kite-9.8p1.tar.gz", "kite", "9.8p1"],
  ["kite-ubuntu-22.04-x64.zip", "kite", undefined],
  ["kite-static-amd64", "kite", undefined],
  ["kite-1.4.jar", "kite", "1.4"],
  ["Red Kite 1.4.AppImage", "Red Kite", "1.4"],
  ["kite++-1.4.zip", "kite++", "1.4"],
  ["kite-1.4 (2).tar.gz", "kite", "1.4"],
  ["kite-1.4.tar(1).gz", "kite", "1.4"],
  ["kite.tar.gz.1", "kite", undefined],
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

const NAMES_WITH_DIGITS =
  "k9s s3cmd 7z bzip2 x264 log4j sqlite3 base64 i3 v2ray k0s r10k 2048 mount-s3 kite-r2 c++filt";

test.each(NAMES_WITH_DIGITS.split(" "))("%s stays whole", (name) => {
  expect(namingOf(`${name}-linux-amd64.tar.gz`)).toEqual({ name, version: undefined });
  expect(namingOf(`${name}_1.2.3_linux_amd64.tar.gz`)).toEqual({ name, version: "1.2.3" });
  expect(loneCommandOf(name)).toBe(name);
  expect(commandOf(name, "3")).toBe(name);
});

test.each([
  ["kite_v0.3.3", "0.3.3", "kite"],
  ["kite_v0.3.3", "0.4.0", "kite_v0.3.3"],
  ["kite0.3.3", "0.3.3", "kite"],
  ["kite-b4300", "4300", "kite"],
  ["kite-0.3.3.exe", "0.3.3", "kite.exe"],
  ["kite-0.3.3.sh", "0.3.3", "kite.sh"],
  ["Kite_v4.3-stable_linux.x86_64", "4.3", "Kite"],
  ["Kite_v4.3-stable_mono_linux.x86_64", "4.3", "Kite_mono"],
  ["kite-bin-v1.6.1-x86_64", "1.6.1", "kite-bin"],
  ["clang-18", "18", "clang-18"],
  ["kite-v3", "3", "kite-v3"],
  ["python3.12", "3.12", "python3.12"],
  ["0.3.3", "0.3.3", "0.3.3"],
])("the program %s of release %s is run as %s", (fileName, version, command) => {
  expect(commandOf(fileName, version)).toBe(command);
});

test.each([
  ["kite (1)", "kite"],
  ["kite-v1.2 (1).3-linux", "kite"],
  ["kite (1).exe", "kite.exe"],
  ["kite_manylinux_x86", "kite"],
  ["kite__x86_64-unknown-linux-gnu", "kite"],
  ["kite-1.68.1-linux-x86_64.exe", "kite"],
  ["kite-1.68.1-windows-x86_64.exe", "kite.exe"],
  ["x86_64-unknown-linux-musl-kite-0.2.6", "kite"],
  ["linux-kite", "linux-kite"],
  ["linux_amd64_2.0.1", undefined],
])("the download %s is run as %s", (fileName, command) => {
  expect(loneCommandOf(fileName)).toBe(command);
});
