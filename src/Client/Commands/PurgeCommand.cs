using System.CommandLine;
using System.Text.Json;
using HierCache.Proxy.Purging;
using HierCache.Silo.Admin;
using HierCache.Silo.Commands;

namespace HierCache.Client.Commands;

internal sealed class PurgeCommand(Command command)
{
    private readonly UrlArgument _url = new(command, "It goes for both schemes and every variant.");
    private readonly Option<bool> _prefix = command.AddOption<bool>(
        "--prefix",
        "Remove every URL that starts so. A * at the end says the same."
    );
    private readonly Option<bool> _json = command.AddOption<bool>("--json", "Print the result as JSON.");
    private readonly AdminClient _admin = new(command);

    public static Command Create()
    {
        var command = new Command("purge", "Remove a URL from every cache on every silo.");
        command.SetAction(new PurgeCommand(command).RunAsync);
        return command.WithExamples(
            "hiercache purge https://www.example/a.css",
            "hiercache purge --prefix https://www.example/images/"
        );
    }

    private async Task RunAsync(ParseResult parsed, CancellationToken cancel)
    {
        var url = _url.Read(parsed);
        var request = new PurgeRequest(url.TrimEnd('*'), parsed.GetValue(_prefix) || url.EndsWith('*'));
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
        Console.Out.WriteLine($"Purged. Copies removed: {result.Removed:N0}. Silos reached: {reached}.");
        foreach (var silo in result.CatchingUp)
            Console.Out.WriteLine($"Silo {silo} did not answer. It serves no copy as fresh until it has caught up.");
    }
}
