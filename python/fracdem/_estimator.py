"""scikit-learn's conventions for a regressor, without needing it."""

from dataclasses import dataclass, fields
from typing import Any, TypeVar

Own = TypeVar("Own", bound="Estimator")


class NotFittedError(ValueError, AttributeError):
    pass


@dataclass(eq=False, repr=False)
class Estimator:
    """Its fields are its parameters."""

    _estimator_type = "regressor"

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def set_params(self: Own, **params: Any) -> Own:
        if unknown := params.keys() - self.get_params().keys():
            raise ValueError(
                f"there is no option {min(unknown)!r}; choose from {', '.join(self.get_params())}"
            )
        vars(self).update(params)
        return self

    def __repr__(self) -> str:
        changed = []
        for field in fields(self):
            value = getattr(self, field.name)
            if not isinstance(value, str | int | float | tuple | None):
                changed.append(f"{field.name}=<{type(value).__name__}>")
            elif value != field.default:
                changed.append(f"{field.name}={value!r}")
        return f"{type(self).__name__}({', '.join(changed)})"

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import RegressorTags, Tags, TargetTags

        return Tags("regressor", TargetTags(required=False), regressor_tags=RegressorTags())

    def _not_fitted(self) -> Exception:
        try:
            from sklearn.exceptions import NotFittedError as kind
        except ImportError:
            kind = NotFittedError
        error: Exception = kind(f"this {type(self).__name__} is not fitted; call fit first")
        return error
