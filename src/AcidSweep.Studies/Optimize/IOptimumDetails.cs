namespace AcidSweep.Studies;

/// <summary>Writes what a field adds to one model's optimum.</summary>
/// <param name="row">The point's row.</param>
/// <param name="site">The search. Its values are those of the optimum.</param>
/// <param name="result">What it found, which has a best point.</param>
/// <param name="addRow">Adds a row for this point to a further table.</param>
internal delegate void DetailWriter(
    RowSlot row,
    SearchSite site,
    SearchResult result,
    Func<TableBuilder, RowSlot> addRow
);

/// <summary>Columns, tables and figures that a field adds to optimizations of an output that it recognizes.</summary>
internal interface IOptimumDetails : IKindExtension
{
    /// <summary>Declares them, and returns each optimum's writer. It is null where it has nothing to say.</summary>
    /// <param name="optima">The columns of the goals, all of which maximize one output.</param>
    /// <param name="output">That output.</param>
    /// <param name="tables">The study's tables.</param>
    DetailWriter?[] Declare(OptimumColumns[] optima, string output, LayoutBuilder tables);

    /// <summary>The figures of stored results. There are none if they lack its columns.</summary>
    IEnumerable<FigureDescription> FiguresOf(StudyShape shape);
}
