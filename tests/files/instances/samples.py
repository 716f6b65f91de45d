"""A tiny file of each family. Most are on the corners of a 3 by 4 rectangle."""

from stsp.files.scenario_file import read_scenario
from stsp.plan.case import build_case

CORNERS = "NODE_COORD_SECTION\n1 0 0\n2 3 0\n3 3 4\n4 0 4\n"
HEAD = "NAME : box\nTYPE : {}\nDIMENSION : 4\nEDGE_WEIGHT_TYPE : EUC_2D\n"
TSP = HEAD.format("TSP") + CORNERS + "EOF\n"
ATSP = """TYPE: ATSP
DIMENSION: 3
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: FULL_MATRIX
EDGE_WEIGHT_SECTION
9223372036854775807 1 9 9
9999 2 3 9 9999
EOF
"""
OPLIB = f"""{HEAD.format("OP")}COST_LIMIT : 12
{CORNERS}NODE_SCORE_SECTION
1 7
2 10
3 20
4 15
DEPOT_SECTION
1
-1
EOF
"""
CVRP = f"""{HEAD.format("CVRP")}CAPACITY : 10
{CORNERS}DEMAND_SECTION
1 5
2 0
3 5
4 5
DEPOT_SECTION
 2
 -1
EOF
"""
DUMAS = "3\n0 2 4\n2 0 3\n4 3 0\n1 50\n10 12\n0 5\n# Sum of service times: 0\n"
HEADING = "CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME\n\n"
DUMAS_TABLE = f"""!! n2w5.001

{HEADING}  1  0.00 0.00 0.00 0.00 50.00 0.00
  2  2.00 2.00 0.00 0.00 9.00 0.00
999  0.00 0.00 0.00 0.00 0.00 0.00
"""
SOLOMON = f"""T1

VEHICLE
NUMBER     CAPACITY
  2         10

CUSTOMER
{HEADING}0 0 0 0 0 99 0
1 2 3 6 0 20 5
2 2.5 0 6 10 20 5
"""
STTSP = f"""TYPE: STTSP
EDGE_DATA_SECTION
1 2 5
2 3 7
-1
REQUIRED_NODES_SECTION
1 3 -1
{CORNERS}EOF
"""
VALUES = {
    "tsp": (TSP, "tour", 14),
    "atsp": (ATSP, "tour", 6),
    "oplib": (OPLIB, "orienteering", 35),
    "cvrp": (CVRP, "fleet", 6 + 12),
    "dumas": (DUMAS, "time_windows", 9),
    "dumas table": (DUMAS_TABLE, "time_windows", 4),
    "solomon": (SOLOMON, "fleet", 12.2),
    "sttsp": (STTSP, "tour", 24),
}


def opened(text):
    """Under a name that gives nothing away."""
    return build_case(*read_scenario(text.encode() if isinstance(text, str) else text, "a.txt"))
