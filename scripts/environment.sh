# Sourced from the top of the checkout by the scripts that build and test.
PATH=$PWD/target/venv/bin:$PATH
# Without this, PyO3 is built anew whenever PATH changes.
export PYO3_PYTHON=$PWD/target/venv/bin/python
# Verilator's run-time library, and the C++ of a core that has not changed, are compiled once.
export OBJCACHE=ccache CCACHE_DIR=$PWD/target/ccache
# The tests keep both cores busy, so NumPy's own threads would only wait for each other.
export OPENBLAS_NUM_THREADS=1
# glibc keeps freed buffers. It would hand each large one back to the kernel, which clears it for the next.
export MALLOC_MMAP_THRESHOLD_=$((32 << 20)) MALLOC_TRIM_THRESHOLD_=$((256 << 20))
