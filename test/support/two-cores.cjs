// Preloaded where a sweep needs the command's threads, though it has one core.
require("node:os").availableParallelism = () => 2;
