namespace AcidSweep.Storage;

/// <summary>
/// Takes the names of a folder without roles apart into labels and quantities. A prefix alone cannot tell: with the
/// labels a and a_b, the column a_b_y may be either model's. But each model's columns stand together, in the study's
/// order.
/// </summary>
/// <param name="labels">The models' labels, in that order; one empty label for a study with a single model.</param>
internal sealed class ModelBlocks(string[] labels)
{
    public static string PrefixOf(string? label) => string.IsNullOrEmpty(label) ? "" : label + "_";

    /// <summary>
    /// Splits the columns from the first model's first one on. Any after the last block get no model.
    /// </summary>
    public List<Column> Split(IReadOnlyList<Column> columns)
    {
        // Where models have their own outcomes, a block ends with its status. Otherwise all blocks start alike.
        bool endWithStatus = labels.Any(label => columns.Any(column => IsStatusOf(label, column)));
        string firstQuantity = Of(labels[0], columns[0]).Quantity;
        List<Column> split = [];
        int block = 0;
        foreach (var column in columns)
        {
            if (block + 1 < labels.Length && StartsNextBlock(column))
            {
                block++;
            }

            string label = block < labels.Length ? labels[block] : "";
            split.Add(Of(label, column));
            if (IsStatusOf(label, column))
            {
                block++;
            }
        }

        return split;

        bool StartsNextBlock(Column column)
        {
            string next = PrefixOf(labels[block + 1]);
            if (!endWithStatus)
            {
                return column.Name == next + firstQuantity;
            }

            // A model with an empty label has no status of its own to end with.
            return labels[block].Length == 0 && column.Name.StartsWith(next, StringComparison.Ordinal);
        }
    }

    private static bool IsStatusOf(string label, Column column) =>
        label.Length > 0 && column.Name == PrefixOf(label) + TableSchema.Status.Name;

    private static Column Of(string label, Column column)
    {
        string prefix = PrefixOf(label);
        bool labelled = prefix.Length > 0 && column.Name.StartsWith(prefix, StringComparison.Ordinal);
        return labelled
            ? column with
            {
                Model = label,
                Quantity = column.Name[prefix.Length..],
            }
            : column with
            {
                Quantity = column.Name,
            };
    }
}
