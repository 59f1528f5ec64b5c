import pytest

from workbench.io.read import read


@pytest.fixture
def load(tmp_path, request):
    """Write content to a file, by default under the test module's FILE_NAME, and read it."""

    def load(content, name=request.module.FILE_NAME, **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read(path, **options).graph

    return load
