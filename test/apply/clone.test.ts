import { randomBytes } from "node:crypto";
import { expect, test } from "vitest";
import { Sandbox, spec } from "../support/sandbox.js";
import { lacks } from "../support/tools.js";

/** Makes every file system look like ZFS, and every clone fail with FAILURE. */
const STAND_IN = `
#include <errno.h>
#include <linux/fs.h>
#include <sys/syscall.h>
#include <unistd.h>
int ioctl(int fd, unsigned long request, void *argument) {
  if ((unsigned)request != FICLONE) return syscall(SYS_ioctl, fd, request, argument);
  write(2, "no clone\\n", 9);
  errno = FAILURE;
  return -1;
}
int statfs64(const char *path, long *type) {
  int result = syscall(SYS_statfs, path, type);
  *type = 0x2fc12fc1;
  return result;
}
int statfs(const char *path, long *type) { return statfs64(path, type); }
`;

test.skipIf(process.platform !== "linux" || lacks("gcc")).each(["EAGAIN", "EIO", "ETXTBSY"])(
  "a clone that fails with %s is copied",
  (code) => {
    const big = randomBytes(2 * 1024 * 1024);
    const box = new Sandbox({ big, "zfs.c": STAND_IN, "install.yml": spec("libs: [big]") });
    box.exec(["gcc", "-shared", "-fPIC", `-DFAILURE=${code}`, "zfs.c", "-o", "zfs.so"]);
    const { stderr } = box.ok(["install", ...box.system, "-y"], { env: { LD_PRELOAD: box.path("project/zfs.so") } });
    expect(stderr).toContain("no clone");
    expect(Object.keys(box.tree("prefix/lib"))).toEqual(["big"]);
    expect(box.tree("prefix/lib").big === big.toString("latin1")).toBe(true);
  },
);
