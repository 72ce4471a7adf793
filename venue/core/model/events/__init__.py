"""What the core decided.

A `Message` is written for the one party that it names, and holds nothing that this party may not know.
Every other event is for the record alone. `views/audience.py` is the only place that says who gets what.
"""

from venue.core.model.events.allocations import *
from venue.core.model.events.base import *
from venue.core.model.events.brokers import *
from venue.core.model.events.orders import *
from venue.core.model.events.record import *
from venue.core.model.events.surveillance import *
from venue.core.model.events.traders import *
