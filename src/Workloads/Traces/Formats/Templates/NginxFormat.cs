using System.Text.RegularExpressions;

namespace HierCache.Workloads.Traces.Formats.Templates;

/// <summary>Reads the variables of an nginx <c>log_format</c>.</summary>
internal static partial class NginxFormat
{
    public static bool HasVariables(string format) => VariableName().IsMatch(format);

    public static LineTemplate Parse(string format)
    {
        // The query is read with or without its question mark. Splitting leaves the names at the odd places.
        var parts = VariableName().Split(format.Replace("$is_args", "").Replace("${is_args}", ""));
        var names = parts.Where((_, index) => index % 2 == 1);
        var literals = parts.Where((_, index) => index % 2 == 0);
        return new LineTemplate([.. names.Select(VariableOf)], [.. literals]);
    }

    private static Variable VariableOf(string name) =>
        name switch
        {
            "request" => new Variable(name, "$" + name, Spaces: 2),
            "time_local" => new Variable(name, "$" + name, Spaces: 1),

            // Elsewhere a "host" may be the client, and a "content_length" the response's.
            "host" => new Variable("request_host", "$" + name),
            "content_length" => new Variable("request_length", "$" + name),
            _ => new Variable(name, "$" + name),
        };

    [GeneratedRegex(@"\$(?:\{(?<name>\w+)\}|(?<name>\w+))")]
    private static partial Regex VariableName();
}
