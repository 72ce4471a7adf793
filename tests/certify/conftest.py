from tests.conformance.conftest import jspurefix

__all__ = ["jspurefix"]
