from . import baselines as baselines
from . import carving as carving
from . import degree as degree
from . import greedy as greedy
from . import mpi as mpi
from . import power as power
from . import rhg as rhg
from . import strong as strong
