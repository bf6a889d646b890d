import sys

from helpers import ROOT

sys.path.insert(0, str(ROOT))  # for gazebo_tools, which is no part of the installed package
