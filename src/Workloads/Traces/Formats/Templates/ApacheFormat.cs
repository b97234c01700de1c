using System.Text.RegularExpressions;

namespace HierCache.Workloads.Traces.Formats.Templates;

/// <summary>Reads the directives of an Apache <c>LogFormat</c>, which varnishncsa shares.</summary>
internal static partial class ApacheFormat
{
    public static LineTemplate Parse(string format)
    {
        List<Variable> variables = [];
        List<string> literals = [""];
        var position = 0;
        foreach (Match directive in Directive().Matches(format))
        {
            literals[^1] += format[position..directive.Index];
            position = directive.Index + directive.Length;
            if (directive.Value == "%%")
            {
                literals[^1] += "%";
                continue;
            }

            // The plain time brings its own brackets.
            var variable = VariableOf(directive);
            var hasBrackets = variable.Name == "time_local";
            literals[^1] += hasBrackets ? "[" : "";
            variables.Add(variable);
            literals.Add(hasBrackets ? "]" : "");
        }

        literals[^1] += format[position..];
        return new LineTemplate(variables, literals);
    }

    private static Variable VariableOf(Match directive)
    {
        var argument = directive.Groups["argument"].Value;
        var letter = directive.Groups["letter"].Value;
        var spaces = letter switch
        {
            "r" => 2,
            "t" => argument.Count(' '),
            _ => 0,
        };
        return new Variable(NameOf(letter, argument), directive.Value, spaces);
    }

    private static string NameOf(string letter, string argument) =>
        letter switch
        {
            "a" or "h" => "remote_addr",
            "b" or "B" => "body_bytes_sent",
            "O" => "bytes_sent",
            "m" => "request_method",
            "q" => "query_string",
            "r" => "request",
            "s" => "status",
            "t" => NameOfTime(argument.Replace("begin:", "").Replace("end:", "")),
            "U" => "uri",
            "v" => "server_name",
            "V" when argument == "" => "request_host",
            "i" => "http_" + argument,
            "o" => "sent_http_" + argument,
            "e" or "n" or "x" or "V" => argument,
            _ => "",
        };

    // A time may be written in pieces, each with a strftime pattern.
    private static string NameOfTime(string pattern)
    {
        if (pattern is "" or "begin" or "end")
            return "time_local";
        if (pattern is "sec" or "msec" or "usec" || ClockPattern().IsMatch(pattern))
            return "time";
        return DatePattern().IsMatch(pattern) ? "date" : "";
    }

    [GeneratedRegex(@"%[<>!0-9,]*(?:\{(?<argument>[^}]*)\})?[<>]?(?<letter>\^[A-Za-z]{2}|[A-Za-z%])")]
    private static partial Regex Directive();

    [GeneratedRegex("%[HIRTXs]")]
    private static partial Regex ClockPattern();

    [GeneratedRegex("%[DFde]")]
    private static partial Regex DatePattern();
}
