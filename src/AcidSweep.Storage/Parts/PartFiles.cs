using System.Globalization;

namespace AcidSweep.Storage;

/// <summary>
/// Where rows lie in a result folder: TABLE/part-NNNNNN.parquet. The files that have the same number, one in each
/// table, are one part and hold the rows of the same indices.
/// </summary>
internal static class PartFiles
{
    public const string Prefix = "part-";
    private const string Extension = ".parquet";

    /// <summary>Numbers are padded to this many digits, so that names sort as their numbers do.</summary>
    private const int Digits = 6;

    public static string PathOf(string folder, string table, int number)
    {
        string digits = number.ToString(CultureInfo.InvariantCulture).PadLeft(Digits, '0');
        return Path.Combine(folder, table, Prefix + digits + Extension);
    }

    /// <summary>A file's number, or null if a run would not have given it this name.</summary>
    public static int? NumberOf(string path)
    {
        string name = Path.GetFileNameWithoutExtension(path);
        if (!name.StartsWith(Prefix, StringComparison.Ordinal))
        {
            return null;
        }

        string digits = name[Prefix.Length..];
        bool isNumber = int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out int number);
        return isNumber && digits.Length >= Digits ? number : null;
    }

    public static bool HasPartName(string path) => NumberOf(path) is not null && Path.GetExtension(path) == Extension;

    /// <summary>Every Parquet file of a table, whoever wrote it. Parts come in the order of their numbers.</summary>
    public static string[] List(string folder, string table)
    {
        string tableFolder = FolderSwap.CurrentPath(folder, table);
        if (!Directory.Exists(tableFolder))
        {
            return [];
        }

        return [.. Directory.GetFiles(tableFolder, "*" + Extension).Order(StringComparer.Ordinal)];
    }

    /// <summary>The numbers of the parts that any of these tables has, in order.</summary>
    public static int[] Numbers(string folder, IEnumerable<TableSchema> tables)
    {
        var files = tables.SelectMany(table => List(folder, table.Name));
        return [.. files.Select(NumberOf).OfType<int>().Distinct().Order()];
    }

    /// <summary>Makes a table's folder, and clears it of the half-written files that a crash left.</summary>
    public static void PrepareTable(string folder, string table)
    {
        string tableFolder = Path.Combine(folder, table);
        DiskSync.CreateFolder(tableFolder);
        AtomicFile.DeleteLeftovers(tableFolder, Prefix + "*");
    }
}
