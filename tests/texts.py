"""Small files in other people's formats, by name."""

FOREIGN_MOTIONS = {
    "bow.mof": "motion_id = bow\nlabel start\n// a comment\n-100 ~ 0 ~ ~ ~ 1000 0 0 200 0 0 0 0 500 0 0 600 0 3\n"
    "-500 ~ 0 ~ ~ ~ 1000 0 0 200 0 0 0 0 500 0 0 600 1 4\ntransition bow bow start\n"
    "transition allMotions extern start\n",
    "crouch.pos": "2\n2 ? ? ? 1 2 3 4 5 6 7 8 9 10 11 12.5\n# a comment\n1 0 0 0" + " 20" * 12 + "\n",
    "look.mot": "#MSq\ndegrees\ndelay 16\nNECK:pan~ 0\nadvanceTime 32\nradians\nLFr:knee~ 0.5 1.0\nsetTime 80\n"
    "degrees\nNECK:pan 40\n#END\n",
    "stand.pos": "#POS\nLFr:rotor 0.25 1.0\nRBk:knee~ 1.5\nTAIL:pan 0\n#END\n",
}
MEASUREMENTS = "# pixels cm\n" + "".join(f"{size + 0.5} {800 / (size + 0.5):.1f}\n" for size in range(4, 40, 4))
MRCLAM = {
    "Barcodes.dat": "# subject barcode\n6 60\n7 70\n",
    "Landmark_Groundtruth.dat": "6 4.0 3.0 0 0\n7 4.0 1.0 0 0\n",
    "Robot1_Odometry.dat": "10.0 0.1 0\n10.5 0.1 0.2\n11.0 0 0\n",
    "Robot1_Measurement.dat": "10.2 60 3.11 0.322\n10.2 70 3.11 -0.322\n10.7 60 3.05 0.3\n10.9 70 3.05 -0.4\n",
    "Robot1_Groundtruth.dat": "10.0 1 2 0\n11.0 1.1 2 0.1\n",
}
CLASS_NAMES = '# classes\n0 (1 1 1) "unclassified" 8 1.00\n1 (9 9 9) "Pink" 8 0.75\n'
