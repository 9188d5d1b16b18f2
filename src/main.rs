//! The `idx` program.

#[global_allocator]
static ALLOCATOR: idx::Allocator = idx::Allocator;

fn main() -> std::process::ExitCode {
    idx::main()
}
