// Preloaded where a test needs the command's threads, though it may have one core.
require("node:os").availableParallelism = () => 2;
