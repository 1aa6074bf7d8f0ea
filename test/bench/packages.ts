import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { compare, isInstalled, RINSTALL, run, SCRATCH, write } from "./harness.js";

/** A project of 10,000 files, which are slices of Node's own program and so compress as real ones do. */
function project() {
  const root = join(SCRATCH, "packaged");
  const node = readFileSync(process.execPath);
  for (let index = 0; index < 10_000; index++) {
    const start = (index * 8192) % (node.length - 16_384);
    write(
      join(root, "data", `d${Math.floor(index / 100)}`, `f${index}`),
      node.subarray(start, start + 512 + ((index * 7919) % 15_872)),
    );
  }
  const facts = 'version: "1", description: Tool, license: MIT, maintainer: "Tool <tool@example.org>"';
  write(join(root, "install.yml"), `rinstall: 0.5.0\npkgs:\n  tool: {${facts}, data: [data]}\n`);
  return root;
}

export const PACKAGE_WORKLOADS = {
  package() {
    const cwd = project();
    const ours = (format) => ({
      name: "rinstall package",
      words: [...RINSTALL, "package", "--format", format],
      cwd,
      target: 1.3,
    });
    // The bare tools get their tree ready made, outside the timing.
    const tree = join(SCRATCH, "tree");
    const before = () => {
      rmSync(tree, { recursive: true, force: true });
      run(["mkdir", "-p", `${tree}/usr/share`]);
      run(["cp", "-r", `${cwd}/data`, `${tree}/usr/share/tool`]);
    };
    if (isInstalled("dpkg-deb")) {
      const control = "Package: tool\nVersion: 1\nArchitecture: all\nMaintainer: none\nDescription: none\n";
      const withControl = () => [before(), write(`${tree}/DEBIAN/control`, control)];
      compare("A .deb of 10,000 files", 3, [
        {
          name: "dpkg-deb",
          words: ["dpkg-deb", "--root-owner-group", "-Zxz", "--build", tree, `${tree}.deb`],
          before: withControl,
        },
        ours("deb"),
      ]);
    }
    if (isInstalled("rpmbuild")) {
      write(
        `${tree}.spec`,
        "Name: tool\nVersion: 1\nRelease: 1\nSummary: Tool\nLicense: MIT\nBuildArch: noarch\n%description\n%files\n/usr/share/tool\n",
      );
      const words = [
        "rpmbuild",
        "-bb",
        "--quiet",
        "--buildroot",
        tree,
        "--define",
        "_binary_payload w9.gzdio",
        `${tree}.spec`,
      ];
      compare("An .rpm of 10,000 files", 3, [{ name: "rpmbuild", words, before }, ours("rpm")]);
    }
  },
};
