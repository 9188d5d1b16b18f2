//! Measures the memory in use, by counting allocations.

use crate::lazy::Lazy;
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

/// Each thread settles its account in batches of this many bytes, to keep off the shared counter.
const BATCH: isize = 1 << 16;

/// It has 64 bits on every target, since a 32-bit one can hold more than `isize::MAX` bytes.
static IN_USE: AtomicI64 = AtomicI64::new(0);

thread_local! {
    static UNSETTLED: Cell<isize> = const { Cell::new(0) };
}

/// The system allocator, with a count of the bytes in use.
///
/// The memory limit sees a search grow only if this is the program's `#[global_allocator]`.
/// If the system refuses memory, it ends the process with a message and status 3.
#[derive(Clone, Copy, Debug, Default)]
pub struct Allocator;

// SAFETY: every call is passed to the system allocator unchanged.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { Metered.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { Metered.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(unsafe { Metered.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { Metered.dealloc(block, layout) }
    }
}

/// The same count, for an allocator that has its own answer to a refusal.
pub struct Metered;

// SAFETY: every call is passed to the system allocator unchanged.
unsafe impl GlobalAlloc for Metered {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        counted(unsafe { System.alloc(layout) }, layout.size() as isize)
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        counted(unsafe { System.alloc_zeroed(layout) }, layout.size() as isize)
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        counted(unsafe { System.realloc(block, layout, size) }, size as isize - layout.size() as isize)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) };
        record(-(layout.size() as isize));
    }
}

#[inline]
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() { refused() } else { block }
}

#[inline]
fn counted(block: *mut u8, bytes: isize) -> *mut u8 {
    if !block.is_null() {
        record(bytes);
    }
    block
}

#[inline]
fn record(bytes: isize) {
    let mut unsettled = UNSETTLED.get() + bytes;
    if unsettled.abs() >= BATCH {
        IN_USE.fetch_add(std::mem::take(&mut unsettled) as i64, Relaxed);
    }
    UNSETTLED.set(unsettled);
}

/// Rust would abort here. Nothing may allocate on the way out.
#[cold]
fn refused() -> ! {
    use std::io::Write;
    let message = "error[E501]: the system has no more memory to give\n\
                   help: a lower `--max-memory` stops the work earlier, and shows its cause\n";
    let _ = std::io::stderr().write_all(message.as_bytes());
    std::process::exit(3)
}

pub fn in_use() -> usize {
    super::saturated(IN_USE.load(Relaxed).max(0))
}

/// The limit set by `ulimit -v`, if any.
pub fn address_space_limit() -> Option<usize> {
    #[cfg(unix)]
    {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: `limit` is a valid place for the answer.
        let known = unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) } == 0;
        if known && limit.rlim_cur != libc::RLIM_INFINITY {
            return usize::try_from(limit.rlim_cur).ok();
        }
    }
    None
}

/// The greatest limit under which the system should refuse nothing, in a process that holds more than idx.
/// It is half of what there is, so that a table can still double.
pub fn memory_ceiling() -> usize {
    static INSTALLED: Lazy<Option<usize>> = Lazy::new(|| {
        let container = ["/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"].map(first_number);
        container.into_iter().flatten().chain(physical_memory()).min()
    });
    let addressable =
        address_space_limit().map(|limit| limit.saturating_sub(mapped().unwrap_or(limit / 2)).saturating_add(in_use()));
    INSTALLED.iter().copied().chain(addressable).min().map_or(usize::MAX, |room| room / 2)
}

/// The address space that the process has taken so far, where the system tells it.
pub fn mapped() -> Option<usize> {
    first_number("/proc/self/statm").zip(page_size()).map(|(pages, size)| pages * size)
}

fn first_number(path: &str) -> Option<usize> {
    std::fs::read_to_string(path).ok()?.split_whitespace().next()?.parse().ok()
}

fn page_size() -> Option<usize> {
    cfg_select! {
        // SAFETY: the call only reads a setting.
        unix => usize::try_from(unsafe { libc::sysconf(libc::_SC_PAGESIZE) }).ok(),
        _ => None,
    }
}

fn physical_memory() -> Option<usize> {
    cfg_select! {
        // SAFETY: the call only reads a setting.
        unix => usize::try_from(unsafe { libc::sysconf(libc::_SC_PHYS_PAGES) }).ok()?.checked_mul(page_size()?),
        _ => None,
    }
}

/// Suits the system allocator to this program. Call it before any thread starts.
pub fn tune_allocator() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: these calls only set parameters.
    unsafe {
        // Big numbers come and go quickly, and fresh pages for each would cost more than the arithmetic.
        libc::mallopt(libc::M_MMAP_THRESHOLD, 16 << 20);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 64 << 20);
        libc::mallopt(libc::M_TOP_PAD, 1 << 20);
        // Each thread's own arena reserves 64 MiB of addresses.
        if address_space_limit().is_some() {
            libc::mallopt(libc::M_ARENA_MAX, 1);
        }
    }
}

/// `2 GiB`, `1.5 MiB`.
pub fn format_bytes(bytes: usize) -> String {
    let units = ["bytes", "KiB", "MiB", "GiB", "TiB"];
    let scale = (bytes.max(1).ilog2() as usize / 10).min(units.len() - 1);
    let amount = bytes as f64 / 1024f64.powi(scale as i32);
    format!("{} {}", (amount * 10.0).round() / 10.0, units[scale])
}
