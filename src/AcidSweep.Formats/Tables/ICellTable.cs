namespace AcidSweep.Formats;

/// <summary>Is given one cell, without its padding and the quotes around it. Rows and columns count from 0.</summary>
internal delegate void CellReader(int row, int column, ReadOnlySpan<char> content);

/// <summary>A table whose cells can be gone through as text, as often as needed.</summary>
internal interface ICellTable
{
    /// <summary>The columns' names, which are empty where it has none.</summary>
    string[] Names { get; }

    /// <summary>Whether something in it suggests a decimal comma, so that 1.234 is doubtful.</summary>
    bool SuggestsDecimalComma { get; }

    /// <summary>Passes on every cell of up to so many rows, row by row.</summary>
    void Scan(CellReader read, int mostRows = int.MaxValue);

    /// <summary>Where a cell of the last scan is, for a message.</summary>
    string PlaceOf(int row, int column);
}
