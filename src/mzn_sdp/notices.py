"""How the library tells the user something without printing."""

import logging
from collections.abc import Callable

#: Receives one line of plain text: a warning, a hint or a notice.
Notify = Callable[[str], None]

log: Notify = logging.getLogger("mzn_sdp").warning
