using System.CommandLine;
using System.Text.Json;
using HierCache.Caching;
using HierCache.Silo.Commands;
using HierCache.Silo.Reloading;

namespace HierCache.Client.Commands;

internal sealed class ReloadCommand(Command command)
{
    private readonly Option<bool> _json = command.AddOption<bool>("--json", "Print the result as JSON.");
    private readonly AdminClient _admin = new(command, "The admin address of the silo to reload.")
    {
        CallTimeout = TimeSpan.FromMinutes(5),
    };

    public static Command Create()
    {
        var command = new Command("reload", "Have one silo apply its scenario, settings and certificates again.");
        command.SetAction(new ReloadCommand(command).RunAsync);
        return command.WithExamples(
            "hiercache reload",
            "HIERCACHE_TOKEN=... hiercache reload --admin http://10.0.0.7:8181"
        );
    }

    private async Task RunAsync(ParseResult parsed, CancellationToken cancel)
    {
        var result = await _admin.CallAsync<ReloadResult>(parsed, HttpMethod.Post, "api/reload", new { }, cancel);
        var asJson = parsed.GetValue(_json);
        if (asJson)
            Console.Out.WriteLine(JsonSerializer.Serialize(result, JsonSerializerOptions.Web));
        if (result.Error is not null)
            throw new BadInputException($"{result}");
        if (!asJson)
            Console.Out.WriteLine(result);
    }
}
