"""`best`: the method that suits the kind of picture."""

from viewer.methods.kinds import Kind
from viewer.methods.method import Method
from viewer.methods.refined.doubling import METHOD
from viewer.methods.surfaces.crisp import CRISP
from viewer.methods.surfaces.ddt import DDT

# METHOD is `best` for a picture of unknown kind. `Scene.method` picks from this table, and adds restoring.
BY_KIND = {Kind.CONTINUOUS: METHOD, Kind.PIXEL_ART: Method(CRISP), Kind.MEASUREMENTS: Method(DDT)}
