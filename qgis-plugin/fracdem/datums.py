"""Where a change of CRS involves a choice, QGIS makes it, so that results lie where it draws the inputs."""

from __future__ import annotations

from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransformContext, QgsDatumTransform

# In metres, as the program has it.
GOOD_SHIFT = 2.0


def involves_choice(
    own: QgsCoordinateReferenceSystem,
    target: QgsCoordinateReferenceSystem,
    transforms: QgsCoordinateTransformContext,
) -> bool:
    """QGIS knows the project's transformations, and has shift grids that the program lacks."""
    if not (own.isValid() and target.isValid()) or own == target:
        return False
    datum = own.geographicCrsAuthId()
    return not datum or datum != target.geographicCrsAuthId() or bool(transforms.hasTransform(own, target))


def is_approximate(
    own: QgsCoordinateReferenceSystem,
    target: QgsCoordinateReferenceSystem,
    transforms: QgsCoordinateTransformContext,
) -> bool:
    known = (
        way.isAvailable and 0 <= way.accuracy <= GOOD_SHIFT
        for way in QgsDatumTransform.operations(own, target)
    )
    return not (transforms.hasTransform(own, target) or any(known))


def with_heights_of(
    own: QgsCoordinateReferenceSystem, target: QgsCoordinateReferenceSystem
) -> QgsCoordinateReferenceSystem:
    """The CRS of features that were moved to `target`, whose heights stay what they were."""
    # QGIS tells the parts of a compound CRS apart from 3.38 on.
    if not hasattr(own, "verticalCrs"):
        return target
    flat = target.horizontalCrs()
    compound, _ = QgsCoordinateReferenceSystem.createCompoundCrs(flat, own.verticalCrs())
    return compound if compound.isValid() else flat
