"""The paper's tables, figures and errata, recomputed. `sphexact paper` is their only public interface."""

__all__: list[str] = []
