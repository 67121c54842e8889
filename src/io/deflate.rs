//! A zlib stream (RFC 1950 and 1951) of one block, with its own Huffman code and no matches but runs of zeros.
//!
//! After the floating-point predictor, heights hold no other repeats, and the general compressors spend most of
//! their time looking for some.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

const SYMBOLS: usize = 286;
const END: usize = 256;
/// Four codes and the bits that are left over then fit in a word.
const LONGEST: u8 = 14;
/// Zeros are counted in words of eight, and a run has at most so many.
const RUN: usize = 32;
/// One stretch of so many words in every few is enough to count the symbols.
const COUNTED: (usize, usize) = (128, 8);

struct Bits {
    bytes: Vec<u8>,
    end: usize,
    pending: u64,
    count: u32,
}

impl Bits {
    #[inline(always)]
    fn put(&mut self, (bits, count): (u64, u32)) {
        self.pending |= bits << self.count;
        self.count += count;
        self.bytes[self.end..self.end + 8].copy_from_slice(&self.pending.to_le_bytes());
        self.end += self.count as usize / 8;
        self.pending >>= self.count & 56;
        self.count &= 7;
    }
}

/// Visits each word that is not zero, and the length in bytes of each run that is.
#[inline(always)]
fn for_each_token(words: &[[u8; 8]], mut visit: impl FnMut(Result<[u8; 8], usize>)) {
    let mut at = 0;
    while let Some(&word) = words.get(at) {
        if word == [0; 8] {
            let zeros = words[at..].iter().take(RUN).take_while(|word| **word == [0; 8]).count();
            visit(Err(8 * zeros));
            at += zeros;
        } else {
            visit(Ok(word));
            at += 1;
        }
    }
}

/// The symbol for a match of 7 to 257 bytes, and its extra bits.
fn length_code(length: usize) -> (usize, (u64, u32)) {
    let extra = (length - 3).ilog2() - 2;
    (
        261 + 4 * extra as usize + ((length - 3) >> extra & 3),
        ((length as u64 - 3) & ((1 << extra) - 1), extra),
    )
}

/// Every symbol gets a code, since only some of the data were counted.
fn code_lengths(counts: &[u32; SYMBOLS]) -> [u8; SYMBOLS] {
    let mut least = 1 + counts.iter().sum::<u32>() / 8192;
    loop {
        let mut heap: BinaryHeap<_> =
            counts.iter().zip(0..).map(|(&count, node)| Reverse((count.max(least), node))).collect();
        let (mut parents, mut next) = ([0; 2 * SYMBOLS - 1], SYMBOLS);
        while let (Some(Reverse(a)), Some(Reverse(b))) = (heap.pop(), heap.pop()) {
            (parents[a.1], parents[b.1]) = (next, next);
            heap.push(Reverse((a.0 + b.0, next)));
            next += 1;
        }
        let mut depths = [0; 2 * SYMBOLS - 1];
        (0..next - 1).rev().for_each(|node| depths[node] = depths[parents[node]] + 1);
        if depths.iter().all(|&depth| depth <= LONGEST) {
            return std::array::from_fn(|symbol| depths[symbol]);
        }
        least *= 2;
    }
}

/// The canonical codes, with their first bit lowest.
fn codes(lengths: &[u8; SYMBOLS]) -> [(u64, u32); SYMBOLS] {
    let (mut codes, mut next) = ([(0, 0); SYMBOLS], 0u64);
    for length in 1..=LONGEST {
        next <<= 1;
        for (code, _) in codes.iter_mut().zip(lengths).filter(|own| *own.1 == length) {
            *code = (next.reverse_bits() >> (64 - length), length.into());
            next += 1;
        }
    }
    codes
}

#[inline(always)]
pub fn compressed(words: &[[u8; 8]]) -> Vec<u8> {
    let mut counts = [0; SYMBOLS];
    for stretch in words.chunks(COUNTED.0).step_by(COUNTED.1) {
        for_each_token(stretch, |token| match token {
            Ok(word) => word.iter().for_each(|&byte| counts[usize::from(byte)] += 1),
            Err(zeros) => [0, length_code(zeros - 1).0].into_iter().for_each(|symbol| counts[symbol] += 1),
        });
    }
    let lengths = code_lengths(&counts);
    let codes = codes(&lengths);
    let mut bits =
        Bits { bytes: vec![0; words.len() * usize::from(LONGEST) + 256], end: 0, pending: 0, count: 0 };
    // The zlib header, then a last block with a code of its own: all symbols, two distances and all 19 length codes.
    [(0x0178, 16), (0b101, 3), (SYMBOLS as u64 - 257, 5), (1, 5), (15, 4)]
        .into_iter()
        .for_each(|field| bits.put(field));
    // The three that repeat are unused, so each length is written as its own four bits.
    (0..19).for_each(|i| bits.put((if i < 3 { 0 } else { 4 }, 3)));
    lengths.iter().chain(&[1, 1]).for_each(|length| bits.put((u64::from(length.reverse_bits() >> 4), 4)));

    let joined = |first: (u64, u32), then: (u64, u32)| (first.0 | then.0 << first.1, first.1 + then.1);
    for_each_token(
        words,
        #[inline(always)]
        |token| match token {
            Ok(word) => {
                let [a, b, c, d, e, f, g, h] = word.map(|byte| codes[usize::from(byte)]);
                bits.put(joined(joined(a, b), joined(c, d)));
                bits.put(joined(joined(e, f), joined(g, h)));
            }
            // One zero, and a match for the rest at a distance of 1.
            Err(zeros) => {
                let (symbol, extra) = length_code(zeros - 1);
                bits.put(joined(joined(codes[0], codes[symbol]), joined(extra, (0, 1))));
            }
        },
    );
    bits.put(codes[END]);
    let mut checksum = simd_adler32::Adler32::new();
    checksum.write(words.as_flattened());
    [&bits.bytes[..bits.end + usize::from(bits.count > 0)], &checksum.finish().to_be_bytes()].concat()
}
