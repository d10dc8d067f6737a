"""The least-squares circle through some points."""

from math import sqrt


def fit_circle(points: list[tuple[float, float]]) -> tuple[float, float, float] | None:
    """Centre and radius, or None if the points lie on a line.

    The fit is algebraic, about the points' mean so that 32-bit floats keep their digits.
    """
    count = len(points)
    if count < 3:
        return None
    mean_x = sum([point[0] for point in points]) / count
    mean_y = sum([point[1] for point in points]) / count
    xx = xy = yy = x_pull = y_pull = 0.0
    for x, y in points:
        x -= mean_x
        y -= mean_y
        square = x * x + y * y
        xx += x * x
        xy += x * y
        yy += y * y
        x_pull += x * square
        y_pull += y * square
    determinant = xx * yy - xy * xy
    if determinant <= 1e-4 * (xx + yy) ** 2:
        return None
    x = (x_pull * yy - y_pull * xy) / (2 * determinant)
    y = (y_pull * xx - x_pull * xy) / (2 * determinant)
    return mean_x + x, mean_y + y, sqrt(x * x + y * y + (xx + yy) / count)
