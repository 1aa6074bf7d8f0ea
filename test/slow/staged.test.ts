// What real build systems stage is installed exactly, runs, and goes wholly.
import { expect, test } from "vitest";
import { Sandbox } from "../support/sandbox.js";
import { lacks } from "../support/tools.js";

const SOURCES = {
  "add.c": "int add(int a, int b) { return a + b; }\n",
  "main.c": '#include <stdio.h>\nint add(int, int);\nint main(void) { printf("%d\\n", add(2, 3)); }\n',
  "add.h": "int add(int, int);\n",
  "sum.conf": "base = 10\n",
};

const BUILDS = [
  {
    tools: ["make"],
    files: {
      Makefile: `install:
\tcc -shared -fPIC -Wl,-soname,libadd.so.1 -o libadd.so.1 add.c && cc -o sum main.c libadd.so.1 -Wl,-rpath,$(PREFIX)/lib
\tinstall -Dt $(DESTDIR)$(PREFIX)/bin sum && install -Dm644 -t $(DESTDIR)$(PREFIX)/lib libadd.so.1
\tln -s libadd.so.1 $(DESTDIR)$(PREFIX)/lib/libadd.so && install -dm750 $(DESTDIR)$(PREFIX)/var/lib/sum
\tinstall -Dm640 -t $(DESTDIR)$(PREFIX)/etc sum.conf
`,
    },
    script: 'make PREFIX="$P" install',
  },
  {
    tools: ["cmake", "make"],
    files: {
      "CMakeLists.txt": `cmake_minimum_required(VERSION 3.15)
project(sum C)
set(CMAKE_INSTALL_RPATH "$ORIGIN/../lib")
add_library(add SHARED add.c)
set_target_properties(add PROPERTIES VERSION 1.0.0 SOVERSION 1 PUBLIC_HEADER add.h)
add_executable(sum main.c)
target_link_libraries(sum add)
install(TARGETS sum add EXPORT sum LIBRARY DESTINATION lib)
install(EXPORT sum DESTINATION lib/cmake/sum)
install(FILES sum.conf DESTINATION etc)
install(DIRECTORY DESTINATION var/lib/sum)
`,
    },
    script: 'cmake -S . -B build -DCMAKE_INSTALL_PREFIX="$P" && cmake --build build && cmake --install build',
  },
  {
    tools: ["meson", "ninja"],
    files: {
      "meson.build": `project('sum', 'c')
add = shared_library('add', 'add.c', version: '1.0.0', install: true)
executable('sum', 'main.c', link_with: add, install: true, install_rpath: '$ORIGIN/../lib')
import('pkgconfig').generate(add)
install_headers('add.h')
install_data('sum.conf', install_dir: 'etc')
install_emptydir('var/lib/sum')
`,
    },
    script: 'meson setup --prefix "$P" --libdir lib build && meson install -C build',
  },
];

for (const { tools, files, script } of BUILDS) {
  test.skipIf(lacks("cc", ...tools))(`the tree that ${tools[0]} stages`, () => {
    const box = new Sandbox({ ...SOURCES, ...files });
    const [target, stage] = [box.path("target"), box.path("stage")];
    const built = box.exec(["sh", "-ec", script], { env: { P: target, DESTDIR: stage } });
    expect(built.status, built.stdout + built.stderr).toBe(0);
    expect(box.install("--staged", stage, "--name", "sum").stderr).not.toContain("warning");
    expect(box.tree(target, { modes: true })).toEqual(box.tree(stage + target, { modes: true }));
    expect(box.exec([`${target}/bin/sum`]).stdout).toBe("5\n");
    expect(
      box
        .record("sum")
        .files.filter(({ replace }) => !replace)
        .map(({ path }) => path),
    ).toEqual([`${target}/etc/sum.conf`]);
    box.uninstall("sum");
    expect([box.exists(target), box.exists("prefix")]).toEqual([false, false]);
  });
}
