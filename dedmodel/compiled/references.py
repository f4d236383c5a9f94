"""Named tuples that reach compiled code as one pointer.

numba passes a tuple of arrays as some eight numbers for each array, in every call and every
assignment. Most of the time that it takes to compile such kernels goes into those copies.
"""

from typing import Any, TypeVar

from numba.core import cgutils, types
from numba.core.imputils import lower_getattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, models, register_model, typeof_impl, unbox

Bundle = TypeVar("Bundle", bound=type)


def by_reference(bundle: Bundle) -> Bundle:
    """Declares a `NamedTuple` that Python builds, and whose fields kernels read by name."""

    @typeof_impl.register(bundle)
    def _(value: Any, context: Any) -> "_Reference":
        return _Reference(types.Tuple([typeof_impl(part, context) for part in value]), bundle)

    return bundle


class _Reference(types.Type):
    def __init__(self, target: Any, bundle: Any) -> None:
        self.target, self.fields = target, bundle._fields
        super().__init__(f"{bundle.__name__}{self.fields}{target}")

    @property
    def mangling_args(self) -> tuple[str, tuple[Any, ...]]:
        return "Reference", (self.target,)


@register_model(_Reference)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: _Reference) -> None:
        target = manager.lookup(reference.target).get_value_type()
        super().__init__(manager, reference, target.as_pointer())


@unbox(_Reference)
def _keep_on_stack(reference: _Reference, value: Any, context: Any) -> NativeValue:
    native = context.unbox(reference.target, value)
    pointer = cgutils.alloca_once_value(context.builder, native.value)
    return NativeValue(pointer, native.is_error, native.cleanup)


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:  # type: ignore[override]
        return reference.target[reference.fields.index(name)] if name in reference.fields else None


@lower_getattr_generic(_Reference)
def _read_field(_: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    field = builder.load(cgutils.gep_inbounds(builder, pointer, 0, reference.fields.index(name)))
    field.set_metadata("invariant.load", builder.module.add_metadata([]))
    return field
