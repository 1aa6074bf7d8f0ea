import { writeFileSync } from "node:fs";
import { GENERATED_SCHEMAS } from "./schemas.js";

for (const [name, schema] of Object.entries(GENERATED_SCHEMAS)) {
  writeFileSync(`schemas/${name}.schema.json`, `${JSON.stringify(schema, null, 2)}\n`);
}
