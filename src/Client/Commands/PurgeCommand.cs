using System.CommandLine;
using System.Text.Json;
using HierCache.Caching;
using HierCache.Proxy.Purging;
using HierCache.Silo.Admin;
using HierCache.Silo.Commands;

namespace HierCache.Client.Commands;

internal sealed class PurgeCommand(Command command)
{
    private readonly UrlArgument _url = new(command, "It goes for both schemes and every variant.", isOptional: true);
    private readonly Option<bool> _prefix = command.AddOption<bool>(
        "--prefix",
        "Remove every URL that starts so. A * at the end says the same."
    );
    private readonly Option<string[]> _tags = command.AddOption<string[]>(
        "--tag",
        "Remove every response that the origin gave this tag, on any host. Repeat it for more.",
        "tag"
    );
    private readonly Option<bool> _soft = command.AddOption<bool>(
        "--soft",
        "Keep the copies but make them stale, so that they are revalidated and can stand in for errors."
    );
    private readonly Option<bool> _json = command.AddOption<bool>("--json", "Print the result as JSON.");
    private readonly AdminClient _admin = new(command);

    public static Command Create()
    {
        var command = new Command("purge", "Remove a URL, a prefix or a tag from every cache on every silo.");
        command.SetAction(new PurgeCommand(command).RunAsync);
        return command.WithExamples(
            "hiercache purge https://www.example/a.css",
            "hiercache purge --prefix https://www.example/images/",
            "hiercache purge --soft --tag product-42"
        );
    }

    private PurgeRequest ReadRequest(ParseResult parsed)
    {
        var tags = parsed.GetValue(_tags) ?? [];
        var url = _url.IsGiven(parsed) ? _url.Read(parsed) : null;
        var isPrefix = parsed.GetValue(_prefix) || url?.EndsWith('*') == true;
        if (url is null && (isPrefix || tags.Length == 0))
            throw new BadInputException("give a URL, such as https://www.example/a.css, or --tag");

        var request = new PurgeRequest(url?.TrimEnd('*'), isPrefix, tags, parsed.GetValue(_soft));

        // The silo would refuse the same mistakes, but they are the user's.
        request.ToPurges();
        return request;
    }

    private async Task RunAsync(ParseResult parsed, CancellationToken cancel)
    {
        var request = ReadRequest(parsed);
        var result = await _admin.CallAsync<PurgeResult>(parsed, HttpMethod.Post, "api/purge", request, cancel);

        var asJson = parsed.GetValue(_json);
        if (asJson)
            Console.Out.WriteLine(JsonSerializer.Serialize(result, JsonSerializerOptions.Web));
        if (result.Unreached.Count > 0)
        {
            var unreached = string.Join(" and ", result.Unreached);
            throw new IOException($"the purge could not be confirmed with {unreached}, and may not hold. Try again");
        }

        if (asJson)
            return;

        var reached = result.Silos - result.CatchingUp.Count;
        var fate = request.Soft ? "made stale" : "removed";
        Console.Out.WriteLine($"Purged. Copies {fate}: {result.Removed:N0}. Silos reached: {reached}.");
        foreach (var silo in result.CatchingUp)
            Console.Out.WriteLine($"Silo {silo} did not answer. It serves no copy as fresh until it has caught up.");
    }
}
