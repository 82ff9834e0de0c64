// Reads what packing.py wrote: a deflate stream, after RFC 1951.
// The browser's own DecompressionStream answers only later, so a page printed on loading would lack its routes.

const CODE_LENGTH_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
const END_OF_BLOCK = 256;

// The symbols in the order of their codes, and how many codes there are of each length.
function huffmanCode(lengths) {
  const counts = new Array(16).fill(0);
  for (const length of lengths) counts[length]++;
  const symbols = [...lengths.keys()].filter((symbol) => lengths[symbol]);
  return { counts, symbols: symbols.sort((a, b) => lengths[a] - lengths[b] || a - b) };
}

function unpack(packed) {
  const input = atob(packed);
  let position = 0; // in bits
  const bit = () => (input.charCodeAt(position >> 3) >> (position++ & 7)) & 1;

  function bits(count) {
    let value = 0;
    for (let place = 0; place < count; place++) value |= bit() << place;
    return value;
  }

  function symbol({ counts, symbols }) {
    for (let length = 1, rank = 0, shorter = 0; length < 16; length++) {
      rank = 2 * rank + bit();
      if (rank < counts[length]) return symbols[shorter + rank];
      rank -= counts[length];
      shorter += counts[length];
    }
    throw new Error("The report is damaged.");
  }

  function fixedCodes() {
    const lengths = new Array(288).fill(8).fill(9, 144, 256).fill(7, 256, 280);
    return [lengths, new Array(30).fill(5)].map(huffmanCode);
  }

  function statedCodes() {
    const [literals, distances, stated] = [bits(5) + 257, bits(5) + 1, bits(4) + 4];
    const ofLengths = new Array(19).fill(0);
    for (const place of CODE_LENGTH_ORDER.slice(0, stated)) ofLengths[place] = bits(3);
    const [code, lengths] = [huffmanCode(ofLengths), []];
    while (lengths.length < literals + distances) {
      const next = symbol(code);
      const repeats = next < 16 ? 1 : next < 18 ? 3 + bits(next - 14) : 11 + bits(7);
      lengths.push(...new Array(repeats).fill(next < 16 ? next : next === 16 ? lengths.at(-1) : 0));
    }
    return [lengths.slice(0, literals), lengths.slice(literals)].map(huffmanCode);
  }

  // A length or a distance: each group of 2 ** shift symbols takes one more extra bit than the last.
  function amount(place, shift) {
    const extra = (place >> shift) - 1;
    return extra < 1 ? place : ((place - (extra << shift)) << extra) + bits(extra);
  }

  const output = new Uint8Array(bits(32));
  for (let size = 0; size < output.length; ) {
    const kind = bits(3) >> 1;
    if (kind === 0) {
      position = (position + 7) & ~7;
      for (let left = bits(32) & 0xffff; left > 0; left--) output[size++] = bits(8);
      continue;
    }
    const [literals, distances] = kind === 1 ? fixedCodes() : statedCodes();
    for (let next = symbol(literals); next !== END_OF_BLOCK; next = symbol(literals)) {
      if (size >= output.length) throw new Error("The report is damaged.");
      if (next < END_OF_BLOCK) {
        output[size++] = next;
        continue;
      }
      const end = size + (next === 285 ? 258 : 3 + amount(next - 257, 2));
      for (const back = 1 + amount(symbol(distances), 1); size < end; size++) output[size] = output[size - back];
    }
  }
  return new TextDecoder().decode(output);
}
