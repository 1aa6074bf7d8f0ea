// The files to copy, shared between threads. Each thread takes the next batch, and leaves its results in shared memory.

import { parentOf } from "../../os/paths.js";
import type { Hasher } from "../../record/checksum.js";
import { copyInPieces, copySmall, copySpooled } from "./copy-file.js";
import type { Written } from "./new-file.js";

export interface FileCopy {
  /** A path, or a position in the spool. */
  source: string | number;
  temporary: string;
  mode: number;
  size: number;
  mtime: number;
}

/** For batching and progress: making a file takes about as long as copying this many bytes. */
export const FILE_WEIGHT = 64 * 1024;
const BATCH_WEIGHT = 16 * 1024 * 1024;
const CHECKSUM_LENGTH = 64;
const [NEXT_BATCH, STOPPED, DONE_KIB] = [0, 1, 2];
const STAT_FIELDS = 4;

/** All that a thread needs, in a form that is cheap to send to it. */
export interface SharedQueue {
  /** Each copy's source and temporary path, joined by NUL. */
  paths: string;
  modes: Uint16Array;
  sizes: Float64Array;
  mtimes: Float64Array;
  /** The spool's descriptor, and the position there of each copy that has no source path. */
  spool?: number;
  positions: Float64Array;
  /** Where each batch starts, and where the last ends. */
  bounds: number[];
  isHashed: boolean;
  control: Int32Array;
  stats: Float64Array;
  checksums: Uint8Array;
}

export class CopyQueue {
  /** The copy that this thread is at. */
  current = 0;
  batchesTaken = 0;
  private readonly checksums: Buffer;

  constructor(
    readonly shared: SharedQueue,
    private readonly paths: readonly string[] = shared.paths.split("\0"),
  ) {
    this.checksums = Buffer.from(shared.checksums.buffer);
  }

  static of(copies: readonly FileCopy[], isHashed: boolean, spool: number | undefined): CopyQueue {
    const paths: string[] = [];
    const [modes, sizes] = [new Uint16Array(copies.length), new Float64Array(copies.length)];
    const bounds: number[] = [];
    let [weight, directory] = [BATCH_WEIGHT, ""];
    copies.forEach(({ source, temporary, mode, size }, index) => {
      // Threads that create files in one directory wait for each other, so a batch likes to end with its directory.
      const isNewDirectory = parentOf(temporary) !== directory;
      if (weight >= BATCH_WEIGHT || (isNewDirectory && weight >= BATCH_WEIGHT / 8)) {
        bounds.push(index);
        weight = 0;
      }
      directory = parentOf(temporary);
      weight += FILE_WEIGHT + size;
      paths.push(typeof source === "string" ? source : "", temporary);
      modes[index] = mode;
      sizes[index] = size;
    });
    bounds.push(copies.length);
    const shared = {
      paths: paths.join("\0"),
      modes,
      sizes,
      mtimes: Float64Array.from(copies, ({ mtime }) => mtime),
      spool,
      positions: Float64Array.from(copies, ({ source }) => (typeof source === "number" ? source : 0)),
      bounds,
      isHashed,
      control: new Int32Array(new SharedArrayBuffer(12)),
      stats: new Float64Array(new SharedArrayBuffer(copies.length * STAT_FIELDS * 8)),
      checksums: new Uint8Array(new SharedArrayBuffer(isHashed ? copies.length * CHECKSUM_LENGTH : 0)),
    };
    return new CopyQueue(shared, paths);
  }

  get batchCount(): number {
    return this.shared.bounds.length - 1;
  }

  get doneWeight(): number {
    return Atomics.load(this.shared.control, DONE_KIB) * 1024;
  }

  /** Copies until no batch is left, or the queue is stopped. It yields after each file and each piece of a long one. */
  *drain(hasher: Hasher | undefined): Generator<void> {
    const { control, bounds, modes, sizes, mtimes, spool, positions } = this.shared;
    for (
      let batch = Atomics.add(control, NEXT_BATCH, 1);
      batch < this.batchCount;
      batch = Atomics.add(control, NEXT_BATCH, 1)
    ) {
      this.batchesTaken++;
      for (let index = bounds[batch] as number; index < (bounds[batch + 1] as number); index++) {
        this.current = index;
        const source = this.paths[2 * index] as string;
        const temporary = this.paths[2 * index + 1] as string;
        const metadata = { mode: modes[index] as number, size: sizes[index] as number, mtime: mtimes[index] };
        const written = !source
          ? yield* this.watch(copySpooled(spool as number, positions[index] as number, temporary, metadata))
          : (copySmall(source, temporary, metadata, hasher) ??
            (yield* this.watch(copyInPieces(source, temporary, metadata, hasher))));
        if (!written) return;
        this.store(index, written);
        if (!this.advance(FILE_WEIGHT)) return;
        yield;
      }
    }
  }

  /** Lets no thread take another batch. Says whether other threads took any, and so must be waited for. */
  close(): boolean {
    const taken = Math.min(Atomics.exchange(this.shared.control, NEXT_BATCH, this.batchCount), this.batchCount);
    return taken > this.batchesTaken;
  }

  /** Has every thread give up, even in the middle of a file. */
  stop(): void {
    Atomics.store(this.shared.control, STOPPED, 1);
  }

  /** Call it once every thread has finished. A copy that none of them made has no result. */
  results(): (Written | undefined)[] {
    const { stats, isHashed, modes } = this.shared;
    const checksums = this.checksums.toString("latin1");
    return Array.from(modes, (_, index) => {
      const at = index * STAT_FIELDS;
      if (stats[at] === 0 && stats[at + 3] === 0) return undefined;
      return {
        stats: {
          ino: stats[at] as number,
          size: stats[at + 1] as number,
          mtimeMs: stats[at + 2] as number,
          ctimeMs: stats[at + 3] as number,
        },
        checksum: isHashed ? checksums.slice(index * CHECKSUM_LENGTH, (index + 1) * CHECKSUM_LENGTH) : undefined,
        isRegular: true,
      };
    });
  }

  private *watch(pieces: Generator<number, Written>): Generator<void, Written | undefined> {
    try {
      for (let piece = pieces.next(); ; piece = pieces.next()) {
        if (piece.done) return piece.value;
        if (!this.advance(piece.value)) return undefined;
        yield;
      }
    } finally {
      pieces.return(undefined as never);
    }
  }

  private store(index: number, { stats: { ino, size, mtimeMs, ctimeMs }, checksum }: Written): void {
    const { stats } = this.shared;
    const at = index * STAT_FIELDS;
    stats[at] = ino;
    stats[at + 1] = size;
    stats[at + 2] = mtimeMs;
    stats[at + 3] = ctimeMs;
    if (checksum) this.checksums.write(checksum, index * CHECKSUM_LENGTH, "latin1");
  }

  private advance(weight: number): boolean {
    Atomics.add(this.shared.control, DONE_KIB, weight >> 10);
    return Atomics.load(this.shared.control, STOPPED) === 0;
  }
}
