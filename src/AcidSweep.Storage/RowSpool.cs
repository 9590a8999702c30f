using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace AcidSweep.Storage;

/// <summary>Keeps rows in a temporary file, which goes with its last owner, or with the process.</summary>
/// <param name="columns">The names of the columns that differ from row to row.</param>
internal sealed class RowSpool(IReadOnlyList<string> columns) : IRowSpool
{
    private readonly SafeFileHandle file = OpenTemporaryFile();
    private readonly List<int> pieceLengths = [];
    private long bytes;
    private int owners = 1;

    public long Cells { get; private set; }

    public void Take(RowBuffer rows, int first)
    {
        foreach (string column in columns)
        {
            var cells = MemoryMarshal.AsBytes(rows.Numbers(rows.Schema.Find(column))[first..]);
            RandomAccess.Write(file, cells, bytes);
            bytes += cells.Length;
        }

        pieceLengths.Add(rows.Count - first);
        Cells += (long)pieceLengths[^1] * (rows.Schema.Columns.Count + 1);
        rows.Truncate(first);
    }

    public IRowSpool Share()
    {
        Interlocked.Increment(ref owners);
        return this;
    }

    public IEnumerable<RowBuffer> Pieces(RowSlot lastRow)
    {
        long offset = 0;
        foreach (int length in pieceLengths)
        {
            using var piece = new RowBuffer(lastRow.Buffer.Schema, length);
            piece.Append(lastRow.Buffer, lastRow.Position, count: 1);
            while (piece.Count < length)
            {
                piece.Append(piece, 0, Math.Min(piece.Count, length - piece.Count));
            }

            foreach (string column in columns)
            {
                // A folder that an earlier release started may lack the column.
                if (piece.Schema.Find(column) is >= 0 and var position)
                {
                    ReadExactly(MemoryMarshal.AsBytes(piece.Numbers(position)), offset);
                }

                offset += (long)length * sizeof(double);
            }

            yield return piece;
        }
    }

    public void Dispose()
    {
        if (Interlocked.Decrement(ref owners) == 0)
        {
            file.Dispose();
        }
    }

    /// <summary>Unix keeps a deleted file for as long as it is open, so not even a kill leaves it behind.</summary>
    private static SafeFileHandle OpenTemporaryFile()
    {
        string path = Path.GetTempFileName();
        var options = OperatingSystem.IsWindows() ? FileOptions.DeleteOnClose : FileOptions.None;
        var handle = File.OpenHandle(path, FileMode.Open, FileAccess.ReadWrite, FileShare.None, options);
        if (!OperatingSystem.IsWindows())
        {
            File.Delete(path);
        }

        return handle;
    }

    private void ReadExactly(Span<byte> cells, long offset)
    {
        for (int done = 0; done < cells.Length; )
        {
            int read = RandomAccess.Read(file, cells[done..], offset + done);
            done += read > 0 ? read : throw new EndOfStreamException("a temporary file of rows has lost its end");
        }
    }
}
