import { HABITS } from "../package/habits.js";
import { buildWith } from "../package/tools.js";
import type { Format } from "../package/types.js";
import { specOf } from "./spec.js";

export const RPM: Format = {
  name: "rpm",
  habits: HABITS.rpm,
  fileNameOf: ({ name, version, release }, architecture) => `${name}-${version}-${release}.${architecture}.rpm`,

  async write(parcel, _siblings, workshop) {
    const { scratch, directory } = workshop;
    const macros = {
      _topdir: directory,
      _tmppath: directory,
      _rpmdir: directory,
      _dbpath: `${directory}/database`,
      _rpmfilename: "package.rpm",
      // The files go in as they are: not stripped, compressed again or given links by build id.
      __spec_install_post: "%{nil}",
      debug_package: "%{nil}",
      _build_id_links: "none",
      __check_files: "%{nil}",
      _binaries_in_noarch_packages_terminate_build: "0",
      // What every rpm that is still in use can read.
      _binary_payload: "w9.gzdio",
      _binary_filedigest_algorithm: "8",
      _buildhost: "localhost",
      use_source_date_epoch_as_buildtime: "1",
      source_date_epoch_from_changelog: "0",
    };
    const defines = Object.entries(macros).flatMap(([name, value]) => ["--define", `${name} ${value}`]);
    const spec = scratch.write(`${directory}/package.spec`, specOf(parcel));
    await buildWith(
      ["rpmbuild", "-bb", "--quiet", "--nodeps", "--target", `${parcel.architecture}-linux`, ...defines, spec],
      parcel,
      workshop,
    );
    return `${directory}/package.rpm`;
  },
};
