from .scoreboard import Mismatch as Mismatch
from .uvm.core_scoreboard import CoreScoreboard as CoreScoreboard
from .uvm.stream import Stream as Stream
from .uvm.stream import StreamAgent as StreamAgent
