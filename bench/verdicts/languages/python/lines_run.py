"""Prints a data file of coverage.py as JSON. Usage: lines_run.py DATA_FILE SOURCE_FOLDER"""

import json
import os
import sys

from coverage import CoverageData

data_file, source = sys.argv[1:]
data = CoverageData(data_file)
data.read()
print(json.dumps({os.path.relpath(file, os.path.realpath(source)): data.lines(file) for file in data.measured_files()}))
