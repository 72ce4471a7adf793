"""The core's state, as it holds it and as the record stores it.

Rows, commands and events are stored as arrays, so a new field goes last and has a default.
"""

from venue.core.model.rows.allocations import *
from venue.core.model.rows.base import *
from venue.core.model.rows.indications import *
from venue.core.model.rows.invitations import *
from venue.core.model.rows.negotiations import *
from venue.core.model.rows.orders import *
from venue.core.model.rows.restores import *
from venue.core.model.rows.standing import *
from venue.core.model.rows.surveillance import *
from venue.core.model.rows.trades import *
