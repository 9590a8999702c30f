using System.Collections;

namespace AcidSweep.Core;

/// <summary>
/// Holds a study that a program built to what its <see cref="KeyAttribute"/>s ask. A study file meets the same rules
/// while it is read, where a refusal can quote what was written.
/// </summary>
internal static class KeyRules
{
    /// <exception cref="InputException">A value is missing, out of range, or of no use to the kind.</exception>
    public static void Check(Study study, Place place)
    {
        CheckKeys(study, place);
        if (study.Settings is not { } settings)
        {
            return;
        }

        CheckKeys(settings, place);
        foreach (var key in Key.Of(settings.GetType()))
        {
            if (!study.Scopes.HasFlag(key.Rules.Scope) && !key.IsDefault(settings))
            {
                throw place[key.Name].Error($"the setting '{key.Name}' does not apply to the kind '{study.Kind}'");
            }
        }
    }

    private static void CheckKeys(object owner, Place place)
    {
        Mistakes mistakes = new();
        foreach (var key in Key.Of(owner.GetType()))
        {
            if (!key.IsDefault(owner))
            {
                mistakes.Try(() => CheckValue(key.Get(owner), key.Rules, place[key.Name]));
            }
            else if (key.Rules.Required && (key.Get(owner) is null || !key.Rules.MayBeEmpty))
            {
                mistakes.Add(place.Error($"'{key.Name}' must be given"));
            }
        }

        mistakes.ThrowIfAny();
    }

    private static void CheckValue(object? value, KeyAttribute rules, Place place)
    {
        switch (value)
        {
            case null:
                throw place.Error($"'{place.Key}' must not be null");
            case string:
                break;
            case int whole:
                CheckValue((long)whole, rules, place);
                break;
            case long whole:
                Require(whole >= rules.Min && whole <= rules.Max, rules.WholeRange);
                break;
            case double number:
                Require(number > rules.Above && number < rules.Below, rules.RealRange);
                break;
            case Enum choice:
                Require(Enum.IsDefined(choice.GetType(), choice), $"a member of {choice.GetType().Name}");
                break;
            case Formula { Number: { } number }:
                CheckValue(number, rules, place);
                break;
            case SingleValue single:
                CheckValue(single.Formula, rules, place);
                break;
            case ValueList { Items.Length: 0 }:
                throw place.Error($"'{place.Key}' is an empty list");
            case ValueList list:
                CheckValue(list.Items, rules, place);
                break;
            case TypedValue { Type: ColumnType.Number } typed:
                CheckValue(typed.Number, rules, place);
                break;
            case TypedValue { IsMissing: true }:
                CheckValue(null, rules, place);
                break;
            case IDictionary entries:
                Mistakes mistakes = new();
                foreach (DictionaryEntry entry in entries)
                {
                    mistakes.Try(() => CheckValue(entry.Value, rules, place[(string)entry.Key]));
                }

                mistakes.ThrowIfAny();
                break;
            case IEnumerable items:
                foreach (var (position, item) in items.Cast<object?>().Index())
                {
                    CheckValue(item, rules, place[position]);
                }

                break;
            default:
                CheckKeys(value, place);
                break;
        }

        void Require(bool holds, string what)
        {
            if (!holds)
            {
                throw place.Error(Invariant($"'{place.Key}' must be {what}, not {value}"));
            }
        }
    }
}
