"""A last stage for numba's compiler that leaves a function as LLVM code, for others to link."""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_machinery import register_pass
from numba.core.typed_passes import NativeLowering


def linking_only(pipelines: list[Any]) -> list[Any]:
    (pipeline,) = pipelines
    pipeline.passes = [
        (_Lowering if stage is NativeLowering else stage, name) for stage, name in pipeline.passes
    ]
    pipeline.finalize()
    return pipelines


class _Library(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        """The kernel that links it does that."""

    def _finalize_final_module(self) -> None:
        self._finalized = True


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(NativeLowering):  # type: ignore[misc]
    _name = "fuzzyctl_lowering"

    def run_pass(self, state: Any) -> bool:
        state.library = _Library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.flags.no_compile = state.flags.no_cfunc_wrapper = True
        super().run_pass(state)
        # numba knows a function by its entry point, which must be built in. Nothing calls this one.
        entry_point = list[None]().clear
        state.targetctx.insert_user_function(entry_point, state.cr.fndesc, [state.library])
        state.cr = state.cr._replace(cfunc=entry_point)
        return True
