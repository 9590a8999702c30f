using System.Globalization;

namespace AcidSweep.Formats;

/// <summary>Makes one recording of a study's files, cuts it to its window, and says what was read.</summary>
/// <param name="keys">What the study says of it.</param>
/// <param name="node">Where it says that.</param>
/// <param name="note">Is told what was read.</param>
internal sealed class RecordingReader(RecordingKeys keys, StudyNode node, Action<string> note)
{
    /// <summary>Reads the files. In a list, each has its own trials.</summary>
    public Recording Read(UserFile[] files, bool isList)
    {
        FileTrials[] read = Mistakes.Each(files, file => new RecordingFile(file, keys, node, note).Read());
        string name =
            files.Length == 1 ? files[0].Name : $"{files[0].Name} and {Plural.Of(files.Length - 1, "more file")}";
        FileTrials[] filled = Array.FindAll(read, file => file.Trials.Any(trial => trial.Length > 0));
        if (filled.Length == 0)
        {
            throw new InputException($"{name}: there are no rows of times");
        }

        var scale = new TimeScale(CommonOrigin(filled, name), keys);
        double[][] trials = [.. read.SelectMany(scale.Shift)];
        if (!trials.All(trial => trial.Length == 0 || double.IsFinite(trial[^1] - trial[0])))
        {
            throw new InputException($"{name}: the times span more than a number can hold");
        }

        var labels = isList ? Recording.NumberedLabels(trials.Length) : Typed(read[0].Labels);
        var whole = new Recording(trials, labels, window: null);
        var recording = keys.Window.Count == 0 ? whole : Cut(whole, scale, name);
        string source = string.Join(" or ", filled.Select(file => file.Source).Distinct());
        note($"{name}: read {Summary(recording, source, scale, leftOut: whole.Count - recording.Count)}");
        return recording;
    }

    /// <summary>Integers, if that loses nothing; or else text.</summary>
    private static TypedValue[]? Typed(string[]? labels)
    {
        if (labels is null)
        {
            return null;
        }

        bool areIntegers = labels.All(label =>
            int.TryParse(label, CultureInfo.InvariantCulture, out int number) && Invariant($"{number}") == label
        );
        return Array.ConvertAll(labels, label =>
            areIntegers
                ? TypedValue.OfInteger(int.Parse(label, CultureInfo.InvariantCulture))
                : TypedValue.OfText(label)
        );
    }

    private static string SpanOf(Recording recording)
    {
        var filled = Array.FindAll(recording.Trials, trial => trial.Length > 0);
        return Invariant($"{filled.Min(trial => trial[0]):g10} to {filled.Max(trial => trial[^1]):g10}");
    }

    private static string Summary(Recording recording, string source, TimeScale scale, int leftOut)
    {
        int empty = recording.Trials.Count(trial => trial.Length == 0);
        string trials = Plural.Of(recording.Trials.Length, "trial");
        trials += empty > 0 ? Invariant($" ({empty:n0} empty)") : "";
        int tieCount = recording.CountTies();
        string ties = tieCount == 0 ? "no ties" : Plural.Of(tieCount, "tie");
        string outside = leftOut == 0 ? "none" : Invariant($"{leftOut:n0}");
        string window = recording.Window is var (start, end)
            ? Invariant($"; the window from {start:g10} to {end:g10} leaves out {outside}")
            : "";
        return $"{Plural.Of(recording.Count, "event")} in {trials} from {source}, "
            + $"spanning {SpanOf(recording)}{scale.Describe()}, with {ties}{window}";
    }

    private TimeOrigin? CommonOrigin(FileTrials[] files, string name)
    {
        var origins = files.Select(file => file.Origin).ToList();
        var styles = origins.Select(origin => (origin is null, origin?.Dates?.HasDates, origin?.Dates?.HasZones));
        if (styles.Distinct().Count() > 1)
        {
            throw new InputException(
                $"{name}: the files write their times in different ways, with and without dates or zones"
            );
        }

        var earliest = origins.MinBy(origin => origin?.Value);
        if (earliest?.Dates is null && (keys.Unit is not null || keys.Dates is not null))
        {
            string key = keys.Unit is null ? "dates" : "unit";
            throw node[key]!.Error(
                $"'{key}' is for date-times, and {name} has plain numbers, which are taken as they are"
            );
        }

        return earliest;
    }

    private Recording Cut(Recording whole, TimeScale scale, string name)
    {
        var (start, end) = scale.Window();
        try
        {
            return whole.Within(start, end);
        }
        catch (InputException refusal)
        {
            throw node["window"]!.Error(
                $"{refusal.Message}; the times of {name} are from {SpanOf(whole)}{scale.Describe()}"
            );
        }
    }
}
