import pytest

# Tests that drive the C++ kernels in this process, which scripts/sanitize runs again.
KERNEL_MODULES = {
    "test_components",
    "test_dimacs",
    "test_disjoint",
    "test_passes",
    "test_projected",
    "test_rationals",
    "test_rounds",
}


def pytest_configure(config):
    config.addinivalue_line("markers", "kernel: also run under the sanitizers")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.stem in KERNEL_MODULES:
            item.add_marker(pytest.mark.kernel)
