import { damaged } from "./failures.js";

/** A stream, taken in lengths of the reader's choice. */
export class Input {
  private piece: Buffer = Buffer.alloc(0);
  private offset = 0;

  constructor(private readonly pieces: AsyncIterator<Buffer>) {}

  /** At least one byte and at most `most`, without copying. */
  async some(most: number): Promise<Buffer> {
    if (this.offset === this.piece.length && !(await this.refill())) throw damaged("it ends too early");
    return this.advance(most);
  }

  /** Fewer bytes only at the end of the stream. */
  async upTo(length: number): Promise<Buffer> {
    if (this.offset + length <= this.piece.length) return this.advance(length);
    const parts: Buffer[] = [];
    for (let left = length; left > 0 && (this.offset < this.piece.length || (await this.refill())); ) {
      const part = this.advance(left);
      parts.push(part);
      left -= part.length;
    }
    return Buffer.concat(parts);
  }

  async exactly(length: number): Promise<Buffer> {
    const bytes = await this.upTo(length);
    if (bytes.length < length) throw damaged("it ends too early");
    return bytes;
  }

  async skip(length: number): Promise<void> {
    for (let left = length; left > 0; ) left -= (await this.some(left)).length;
  }

  async skipRest(): Promise<void> {
    while (await this.refill());
  }

  private advance(most: number): Buffer {
    const bytes = this.piece.subarray(this.offset, this.offset + most);
    this.offset += bytes.length;
    return bytes;
  }

  private async refill(): Promise<boolean> {
    const { done, value } = await this.pieces.next();
    if (done) return false;
    [this.piece, this.offset] = [value, 0];
    return value.length > 0 || this.refill();
  }
}
