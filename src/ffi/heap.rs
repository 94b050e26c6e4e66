//! The first sheets that a process reads need memory that it has never touched, and each page of that is a fault.

/// Asks for pages of 2 MB for the heap that sheets will reuse. Some Linux systems only give them on request.
///
/// The advice stays on the addresses once glibc has the block back, and costs nothing until they are used.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub(super) fn ask_for_large_pages() {
    /// A multiple of the usual page on any processor.
    const PAGE: usize = 64 << 10;
    static ONCE: std::sync::Once = std::sync::Once::new();
    ONCE.call_once(|| {
        let mut block = Vec::<u8>::with_capacity(crate::storage::buffers::REUSED_BYTES);
        let head = block.as_ptr().align_offset(PAGE);
        let (pages, _) = block.spare_capacity_mut()[head..].as_chunks_mut::<PAGE>();
        let length = size_of_val(pages);
        // SAFETY: the pages are within the block, and this advice changes no content. A refusal changes nothing.
        unsafe { libc::madvise(pages.as_mut_ptr().cast(), length, libc::MADV_HUGEPAGE) };
    });
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub(super) fn ask_for_large_pages() {}
