declare module "unbzip2-stream/lib/bzip2.js" {
  /** Gives so many bits. With null, goes on to the next whole byte. */
  type Bits = (count: number | null) => number;

  const bzip2: {
    /** Gives the stream's level, from 1 to 9. */
    header(bits: Bits): number;
    /** Decodes a block, and gives the stream's checksum so far; null at the stream's end. */
    decompress(bits: Bits, put: (byte: number) => void, work: Int32Array, size: number, sum: number): number | null;
  };
  export default bzip2;
}
