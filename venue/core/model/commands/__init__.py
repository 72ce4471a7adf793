"""Everything that can happen to the venue.

An adapter checks form and says who is asking. Every rule is checked by the core.
A command is never changed once it is submitted.
"""

from venue.core.model.commands.allocations import *
from venue.core.model.commands.base import *
from venue.core.model.commands.brokers import *
from venue.core.model.commands.feeds import *
from venue.core.model.commands.orders import *
from venue.core.model.commands.running import *
from venue.core.model.commands.staff import *
from venue.core.model.commands.traders import *
