using System.Text.RegularExpressions;

namespace HierCache.Workloads.Traces.Formats.Templates;

/// <summary>Labelled tab-separated values. A server writes the same labels on every line, in the same order.</summary>
internal static partial class LtsvLog
{
    public static LineParser? Recognize(FormatSample sample)
    {
        var first = sample.Rows.Select(row => LabelledLine().Match(LogText.Decode(row))).FirstOrDefault();
        if (first is not { Success: true })
            return null;

        var labels = first.Groups["label"].Captures.Select(label => label.Value).ToList();
        var literals = labels.Select((label, index) => index == 0 ? $"{label}:" : $"\t{label}:").Append("");
        var template = new LineTemplate([.. labels.Select(VariableOf)], [.. literals]);
        return TemplateLog.HasKey(template) ? TemplateLog.Create(template, labels, sample) : null;
    }

    // The format's own recommended labels.
    private static Variable VariableOf(string label) =>
        label switch
        {
            "host" => new Variable("remote_addr", label),
            "req" => new Variable("request", label),
            _ => new Variable(label, label),
        };

    [GeneratedRegex(@"^(?<label>[A-Za-z][\w.-]*):[^\t]*(\t(?<label>[A-Za-z][\w.-]*):[^\t]*){2,}$")]
    private static partial Regex LabelledLine();
}
