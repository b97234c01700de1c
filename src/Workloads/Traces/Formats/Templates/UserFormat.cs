using System.Text.RegularExpressions;
using HierCache.Workloads.Traces.Columns;

namespace HierCache.Workloads.Traces.Formats.Templates;

/// <summary>Reads a file by <c>--log-format</c>, which is pasted from a server's configuration.</summary>
internal static partial class UserFormat
{
    public const string Name = "log-format";

    public const string Advice =
        "If nginx or Apache wrote it, give its log_format or LogFormat from the configuration with --log-format";

    // nginx has it built in, so no configuration spells it out.
    private const string Combined =
        "$remote_addr - $remote_user [$time_local] \"$request\" $status $body_bytes_sent "
        + "\"$http_referer\" \"$http_user_agent\"";

    public static LineParser CreateParser(string text, FormatSample sample)
    {
        var isKeyGiven = sample.Context.Options.Columns?.ContainsKey(Field.Key) == true;
        var templates = Readings(text).Select(Parse).Where(each => isKeyGiven || TemplateLog.HasKey(each)).ToList();
        if (templates.Count == 0)
        {
            throw sample.Error(
                $"--log-format '{text}' has nothing that holds the URL, such as $request, $request_uri, %r or %U. "
                    + "Give the whole format, in single quotes so that the shell leaves each $ alone"
            );
        }

        var template = templates.Find(candidate => TemplateLog.Fits(candidate, sample));
        if (template is null && sample.Rows.Count > 0)
            throw sample.Error("no usable line: none matches --log-format. Give the format that wrote this file");
        template ??= templates[^1];
        if (template.Ambiguity is var (first, second))
        {
            sample.Context.Warn(
                $"{first} and {second} may both have spaces, so the values from one to the other may be misread. "
                    + "Put them in quotes in the server's log format"
            );
        }

        return TemplateLog.Create(template, template.Labels, sample);
    }

    // Outer quotes may be the configuration's or the log's own, so the file has to decide.
    private static IEnumerable<string> Readings(string text)
    {
        text = LineContinuation().Replace(text, "").Trim();
        yield return text == "combined" ? Combined : text.TrimEnd(';');
        if (Directive().Match(text) is { Success: true } directive)
            yield return string.Concat(directive.Groups["piece"].Captures);
    }

    private static LineTemplate Parse(string escaped)
    {
        var format = Escape().Replace(escaped, Unescape).TrimEnd();
        return NginxFormat.HasVariables(format) ? NginxFormat.Parse(format) : ApacheFormat.Parse(format);
    }

    private static string Unescape(Match escape) =>
        escape.Value[1] switch
        {
            't' => "\t",
            'n' => "\n",
            var plain => plain.ToString(),
        };

    [GeneratedRegex(
        """
            ^((log_format|LogFormat)\s+ | (Custom|Global)Log\s+ ("[^"]*"|\S+) \s+)? ([\w.-]+\s+)? (escape=\w+\s+)?
            (
                ( '(?<piece>(\\.|[^'\\])*)' | "(?<piece>(\\.|[^"\\])*)" | (?<piece>\$[^\s;]*)(?=\s*;) )
                (\s|\#.*\n)*
            )+
            ([\w.-]* | env=\S+) \s* ;? \s* (\#.*)? $
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture | RegexOptions.IgnoreCase
    )]
    private static partial Regex Directive();

    [GeneratedRegex(@"\\\r?\n")]
    private static partial Regex LineContinuation();

    [GeneratedRegex("""\\["'\\tn]""")]
    private static partial Regex Escape();
}
