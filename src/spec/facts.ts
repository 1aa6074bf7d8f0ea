// What a distribution's package says of itself, beside its name and version.

export const PACKAGE_FORMATS = ["deb", "rpm", "arch"] as const;
export type PackageFormat = (typeof PACKAGE_FORMATS)[number];

export const TEXT_FACT_KEYS = ["description", "license", "homepage", "maintainer"] as const;
export type TextFactKey = (typeof TEXT_FACT_KEYS)[number];

export const RELATION_KEYS = ["depends", "recommends", "conflicts", "provides", "replaces"] as const;
export type RelationKey = (typeof RELATION_KEYS)[number];

/** A list that install.yml gives for all formats stands under each. */
export interface Facts extends Partial<Record<RelationKey, Partial<Record<PackageFormat, string[]>>>> {
  /** Its first line is the summary. */
  description?: string;
  license?: string;
  homepage?: string;
  maintainer?: string;
}
