//! The [`Kernel`] in the vector instructions of x86-64.
//!
//! A value of either type here exists only if the processor has its instructions.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::kernel::{Block, Classes, Kernel, PACK, Work};
use crate::stream::view::byte_set::ByteSet;

/// For the upper half of a byte: its bit in an entry of a [`ByteSet`].
const BITS: i64 = i64::from_le_bytes([1, 2, 4, 8, 16, 32, 64, 128]);

#[derive(Clone, Copy)]
pub(super) struct Avx2(());

/// With `COMPRESSES`, the processor also has VBMI2, which drops bytes from a vector in one step.
#[derive(Clone, Copy)]
pub(super) struct Avx512<const COMPRESSES: bool>(Avx2);

impl Avx2 {
    #[inline]
    pub(super) fn detect() -> Option<Avx2> {
        let has_bit_tricks = is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt");
        (is_x86_feature_detected!("avx2") && has_bit_tricks).then_some(Avx2(()))
    }

    pub(super) fn run<W: Work>(self, work: W) -> W::Output {
        #[inline(never)]
        #[target_feature(enable = "avx2,bmi1,lzcnt,popcnt")]
        fn run<W: Work>(kernel: Avx2, work: W) -> W::Output {
            work.run_with(kernel)
        }
        // SAFETY: `self` shows that the processor has these instructions.
        unsafe { run(self, work) }
    }

    /// All ones in each byte of `half` that is in `set`, and whose highest bit is that of `flip`.
    #[inline(always)]
    fn members(self, half: __m256i, set: &ByteSet, flip: i8) -> __m256i {
        // SAFETY: `self` shows that the processor has these instructions.
        unsafe {
            let table = _mm256_broadcastsi128_si256(transmute::<[u8; 16], __m128i>(set.0));
            let entries =
                _mm256_shuffle_epi8(table, _mm256_xor_si256(half, _mm256_set1_epi8(flip)));
            let upper = _mm256_and_si256(_mm256_srli_epi16::<4>(half), _mm256_set1_epi8(7));
            let bits = _mm256_shuffle_epi8(_mm256_set1_epi64x(BITS), upper);
            _mm256_cmpeq_epi8(_mm256_and_si256(entries, bits), bits)
        }
    }

    #[inline(always)]
    fn classify_half(self, bytes: __m256i, classes: &Classes) -> __m256i {
        // SAFETY: `self` shows that the processor has these instructions.
        unsafe {
            let half = _mm256_set1_epi8(15);
            let high = _mm256_broadcastsi128_si256(transmute::<[u8; 16], __m128i>(classes.high));
            let low = _mm256_broadcastsi128_si256(transmute::<[u8; 16], __m128i>(classes.low));
            _mm256_and_si256(
                _mm256_shuffle_epi8(high, _mm256_and_si256(_mm256_srli_epi16::<4>(bytes), half)),
                _mm256_shuffle_epi8(low, _mm256_and_si256(bytes, half)),
            )
        }
    }

    #[inline(always)]
    fn halves(block: &Block) -> [__m256i; 2] {
        // SAFETY: any bits are valid in a vector.
        unsafe { transmute(*block) }
    }

    /// The highest bit of each byte.
    #[inline(always)]
    fn bits(self, first: __m256i, second: __m256i) -> u64 {
        // SAFETY: `self` shows that the processor has these instructions.
        let halves = unsafe { [_mm256_movemask_epi8(first), _mm256_movemask_epi8(second)] };
        u64::from(halves[0] as u32) | u64::from(halves[1] as u32) << 32
    }

    #[inline(always)]
    fn translate(self, half: __m256i, white: &ByteSet, ignore_case: bool) -> __m256i {
        // SAFETY: `self` shows that the processor has these instructions.
        unsafe {
            // This moves the capitals to the 26 lowest signed values.
            let moved = _mm256_add_epi8(half, _mm256_set1_epi8((0x80 - b'A') as i8));
            let capitals = _mm256_cmpgt_epi8(_mm256_set1_epi8(i8::MIN + 26), moved);
            let case = _mm256_and_si256(capitals, _mm256_set1_epi8(i8::from(ignore_case) << 5));
            let space = _mm256_set1_epi8(b' ' as i8);
            _mm256_blendv_epi8(_mm256_or_si256(half, case), space, self.members(half, white, 0))
        }
    }

    /// Copies the `kept` bytes of `block` to the start of `target`.
    #[inline(always)]
    fn pack(self, block: Block, kept: u64, target: &mut Block) {
        if kept == u64::MAX {
            return *target = block;
        }
        let mut written = 0;
        for (&bytes, choice) in block.as_chunks().0.iter().zip(kept.to_le_bytes()) {
            // SAFETY: `self` shows that the processor has these instructions. Each of the eight
            // iterations stores eight bytes and advances `written` by at most eight, so the stores
            // stay inside `target`.
            unsafe {
                let shuffle = _mm_cvtsi64_si128(PACK[usize::from(choice)] as i64);
                let packed =
                    _mm_shuffle_epi8(_mm_cvtsi64_si128(i64::from_le_bytes(bytes)), shuffle);
                _mm_storel_epi64(target.as_mut_ptr().add(written).cast(), packed);
            }
            written += choice.count_ones() as usize;
        }
    }
}

impl Kernel for Avx2 {
    #[inline(always)]
    fn ascii(self, block: &Block, set: &ByteSet) -> u64 {
        let [first, second] = Avx2::halves(block);
        self.bits(self.members(first, set, 0), self.members(second, set, 0))
    }

    #[inline(always)]
    fn other(self, block: &Block, set: &ByteSet) -> u64 {
        let [first, second] = Avx2::halves(block);
        self.bits(self.members(first, set, i8::MIN), self.members(second, set, i8::MIN))
    }

    #[inline(always)]
    fn equal(self, block: &Block, byte: u8) -> u64 {
        let [first, second] = Avx2::halves(block);
        // SAFETY: `self` shows that the processor has these instructions.
        unsafe {
            let wanted = _mm256_set1_epi8(byte as i8);
            self.bits(_mm256_cmpeq_epi8(first, wanted), _mm256_cmpeq_epi8(second, wanted))
        }
    }

    #[inline(always)]
    fn classify(self, block: &Block, classes: &Classes) -> Block {
        let [first, second] = Avx2::halves(block);
        let halves = [self.classify_half(first, classes), self.classify_half(second, classes)];
        // SAFETY: any bits are valid as bytes.
        unsafe { transmute(halves) }
    }

    #[inline(always)]
    fn copy(
        self,
        block: &Block,
        white: &ByteSet,
        ignore_case: bool,
        kept: u64,
        target: &mut Block,
    ) {
        let [first, second] = Avx2::halves(block);
        let halves =
            [self.translate(first, white, ignore_case), self.translate(second, white, ignore_case)];
        // SAFETY: any bits are valid as bytes.
        self.pack(unsafe { transmute::<[__m256i; 2], Block>(halves) }, kept, target);
    }
}

impl<const COMPRESSES: bool> Avx512<COMPRESSES> {
    #[inline]
    pub(super) fn detect() -> Option<Self> {
        let has_the_rest = !COMPRESSES || is_x86_feature_detected!("avx512vbmi2");
        Avx2::detect().filter(|_| is_x86_feature_detected!("avx512bw") && has_the_rest).map(Avx512)
    }

    pub(super) fn run<W: Work>(self, work: W) -> W::Output {
        #[inline(never)]
        #[target_feature(enable = "avx512bw,bmi1,lzcnt,popcnt")]
        fn run<W: Work>(kernel: impl Kernel, work: W) -> W::Output {
            work.run_with(kernel)
        }
        #[inline(never)]
        #[target_feature(enable = "avx512bw,avx512vbmi2,bmi1,lzcnt,popcnt")]
        fn run_compressing<W: Work>(kernel: impl Kernel, work: W) -> W::Output {
            work.run_with(kernel)
        }
        // SAFETY: `self` shows that the processor has these instructions.
        unsafe { if COMPRESSES { run_compressing(self, work) } else { run(self, work) } }
    }

    /// The bytes of `block` that are in `set`, and whose highest bit is that of `flip`.
    #[inline(always)]
    fn members(self, block: &Block, set: &ByteSet, flip: i8) -> u64 {
        // SAFETY: `self` shows that the processor has these instructions.
        unsafe {
            let bytes = transmute::<Block, __m512i>(*block);
            let table = _mm512_broadcast_i32x4(transmute::<[u8; 16], __m128i>(set.0));
            let entries =
                _mm512_shuffle_epi8(table, _mm512_xor_si512(bytes, _mm512_set1_epi8(flip)));
            let upper = _mm512_and_si512(_mm512_srli_epi16::<4>(bytes), _mm512_set1_epi8(7));
            _mm512_test_epi8_mask(entries, _mm512_shuffle_epi8(_mm512_set1_epi64(BITS), upper))
        }
    }
}

impl<const COMPRESSES: bool> Kernel for Avx512<COMPRESSES> {
    #[inline(always)]
    fn ascii(self, block: &Block, set: &ByteSet) -> u64 {
        self.members(block, set, 0)
    }

    #[inline(always)]
    fn other(self, block: &Block, set: &ByteSet) -> u64 {
        self.members(block, set, i8::MIN)
    }

    #[inline(always)]
    fn equal(self, block: &Block, byte: u8) -> u64 {
        // SAFETY: `self` shows that the processor has these instructions.
        unsafe {
            _mm512_cmpeq_epi8_mask(
                transmute::<Block, __m512i>(*block),
                _mm512_set1_epi8(byte as i8),
            )
        }
    }

    #[inline(always)]
    fn classify(self, block: &Block, classes: &Classes) -> Block {
        // SAFETY: `self` shows that the processor has these instructions.
        unsafe {
            let (bytes, half) = (transmute::<Block, __m512i>(*block), _mm512_set1_epi8(15));
            let high = _mm512_broadcast_i32x4(transmute::<[u8; 16], __m128i>(classes.high));
            let low = _mm512_broadcast_i32x4(transmute::<[u8; 16], __m128i>(classes.low));
            transmute(_mm512_and_si512(
                _mm512_shuffle_epi8(high, _mm512_and_si512(_mm512_srli_epi16::<4>(bytes), half)),
                _mm512_shuffle_epi8(low, _mm512_and_si512(bytes, half)),
            ))
        }
    }

    #[inline(always)]
    fn copy(
        self,
        block: &Block,
        white: &ByteSet,
        ignore_case: bool,
        kept: u64,
        target: &mut Block,
    ) {
        // SAFETY: `self` shows that the processor has these instructions.
        unsafe {
            let bytes = transmute::<Block, __m512i>(*block);
            let letter = _mm512_sub_epi8(bytes, _mm512_set1_epi8(b'A' as i8));
            let capitals = _mm512_cmplt_epu8_mask(letter, _mm512_set1_epi8(26));
            let case = _mm512_set1_epi8(i8::from(ignore_case) << 5);
            let small = _mm512_mask_add_epi8(bytes, capitals, bytes, case);
            let spaced = _mm512_mask_set1_epi8(small, self.ascii(block, white), b' ' as i8);
            if COMPRESSES {
                *target =
                    transmute::<__m512i, Block>(_mm512_mask_compress_epi8(spaced, kept, spaced));
            } else {
                self.0.pack(transmute::<__m512i, Block>(spaced), kept, target);
            }
        }
    }
}
