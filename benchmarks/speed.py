"""Measures the speed targets, each side by side in this one run: python benchmarks/speed.py [GROUP ...]"""

import dts_against_fc
import endings
import messaging
import queens
import reading
import reporting
import startup
from measuring import main

if __name__ == "__main__":
    main(
        {
            "queens": queens.findings,
            "messaging": messaging.findings,
            "startup": startup.findings,
            "endings": endings.findings,
            "reading": reading.findings,
            "reporting": reporting.findings,
            "dts": dts_against_fc.findings,
        }
    )
