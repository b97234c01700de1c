using System.CommandLine;
using HierCache.Caching;
using HierCache.Proxy.Keys;

namespace HierCache.Client.Commands;

/// <summary>The URL that <c>purge</c> and <c>explain</c> take.</summary>
internal sealed class UrlArgument
{
    private readonly Argument<string> _url = new("url");

    public UrlArgument(Command command, string description, bool isOptional = false)
    {
        _url.Arity = isOptional ? ArgumentArity.ZeroOrOne : ArgumentArity.ExactlyOne;
        _url.Description = $"As clients ask for it, such as https://www.example/a.css. {description}";
        command.Arguments.Add(_url);
    }

    public bool IsGiven(ParseResult parsed) => parsed.GetValue(_url) is not null;

    public string Read(ParseResult parsed)
    {
        var url = parsed.GetRequiredValue(_url);
        if (CacheKey.OfUrl(url.TrimEnd('*')) is null)
            throw new BadInputException($"'{url}' is not a whole URL, such as https://www.example/a.css");
        return url;
    }
}
