using System.Text.RegularExpressions;
using HierCache.Workloads.Traces;

namespace HierCache.Scenarios.Http;

/// <summary>Reads a route's <c>match</c>, and refuses a condition that no request could meet.</summary>
internal static partial class MatchReader
{
    private static readonly Dictionary<string, Func<Value, Condition>> Readers = new()
    {
        ["host"] = ReadHost,
        ["path"] = ReadPath,
        ["method"] = ReadMethod,
        ["header"] = ReadHeader,
        ["cookie"] = ReadCookie,
    };

    public static RouteMatch Read(Value? match)
    {
        match?.WithKeys([.. Readers.Keys]);
        var clauses = new List<Condition[]>();
        foreach (var (key, read) in Readers)
        {
            if (match?[key] is not { } value)
                continue;
            if (value.OneOrMore.Count == 0)
                throw value.Error("an empty list can never match");
            clauses.Add([.. value.OneOrMore.Select(read)]);
        }

        return new RouteMatch([.. clauses]);
    }

    /// <summary>One host, as a request would name it.</summary>
    public static string ReadHostName(Value value)
    {
        var host = ObjectKey.NormalizeHost(value.Text);
        var parts = Host().Match(host);
        if (!parts.Success || host.Contains('*') || !IsPortOrNone(parts.Groups["port"].Value))
            throw value.Error($"'{value.Text}' is not a host. Write one such as www.example, with no scheme or path");
        return host;
    }

    private static Condition ReadHost(Value value)
    {
        var host = value.Text.ToLowerInvariant();
        var parts = Host().Match(host);
        if (!parts.Success || host[0] == '.' || parts.Groups["port"].Value is "80" or "443")
        {
            throw value.Error(
                $"'{value.Text}' can never match. Write a host such as www.example or *.example in ASCII, "
                    + "with no scheme or path, and with no port unless it is another than 80 and 443"
            );
        }

        if (parts.Groups["port"].Value is var port && !port.Contains('*') && !IsPortOrNone(port))
            throw value.Error($"'{value.Text}' can never match: a port is from 1 to 65535");

        var part = parts.Groups["port"].Success ? RequestPart.HostAndPort : RequestPart.Host;
        return new Condition(new Subject(part), new Wildcard(host));
    }

    private static bool IsPortOrNone(string text) => text == "" || (ushort.TryParse(text, out var port) && port > 0);

    private static Condition ReadPath(Value value)
    {
        var path = value.Text;
        if (path[0] is not ('/' or '*'))
            throw value.Error($"'{path}' can never match: a path begins with / or *. It is not a regular expression");
        if (path.Contains("\\.") || (path.Contains(".*") && path.EndsWith('$')))
            throw value.Error($"'{path}' looks like a regular expression, but only * is a wildcard: write *.php");
        if (path.AsSpan().ContainsAny('?', '#'))
            throw value.Error($"'{path}' can never match: a path has no query, and only * is a wildcard");
        return new Condition(new Subject(RequestPart.Path), new Wildcard(UrlPath.Normalize(path)));
    }

    private static Condition ReadMethod(Value value)
    {
        var method = HttpText.Token(value, value.Text, "a method, such as GET").ToUpperInvariant();
        if (method == "PURGE")
            throw value.Error("PURGE can never match: the cache answers it itself");
        return new Condition(new Subject(RequestPart.Method), new Wildcard(method));
    }

    // "X-Debug", "X-Device: mobile*", or the latter without its quotes, which YAML takes for a key and a value.
    private static Condition ReadHeader(Value value)
    {
        var text = value.Node is Mapping { Pairs: [var pair] } ? $"{pair.Key}: {value[pair.Key]!.Text}" : value.Text;
        var parts = text.Split(':', 2, StringSplitOptions.TrimEntries);
        var name = HttpText.FieldName(value, parts[0]).ToLowerInvariant();
        var pattern = parts is [_, var given] ? HttpText.FieldValue(value, given) : "*";
        return new Condition(new Subject(RequestPart.Header, name), new Wildcard(pattern));
    }

    private static Condition ReadCookie(Value value)
    {
        var parts = HttpText.FieldValue(value, value.Text).Split('=', 2, StringSplitOptions.TrimEntries);
        if (parts[0].Length == 0 || value.Text.Contains(';') || parts[0].AsSpan().ContainsAny(", "))
            throw value.Error($"'{value.Text}' can never match. Write a cookie's name, name=value, or a list: [a, b]");
        var pattern = $"{parts[0]}={parts.ElementAtOrDefault(1) ?? "*"}";
        return new Condition(new Subject(RequestPart.Cookie), new Wildcard(pattern));
    }

    [GeneratedRegex(@"^(?:[a-z0-9_.*-]*[a-z0-9_*]|\[[0-9a-f:.]+\])(?::(?<port>[0-9*]+))?\z")]
    private static partial Regex Host();
}
