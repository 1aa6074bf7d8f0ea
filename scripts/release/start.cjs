// The second half of the launcher `rinstall`, which passes its real path and then the name that it was called by.
process.argv.splice(1, 2);

const held = process.env.RINSTALL_HELD_NODE_OPTIONS;
delete process.env.RINSTALL_HELD_NODE_OPTIONS;
if (held !== undefined) process.env.NODE_OPTIONS = held;

require("./dist/rinstall.js");
